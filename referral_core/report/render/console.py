"""What the command prints: the finding, its caveats and the main tables."""

from referral_core.analysis.answer import Answer
from referral_core.report.exhibits import exhibits
from referral_core.report.words import progression, summary
from referral_core.typeset.plain_text import as_text


def write(answer: Answer) -> bytes:
    said = [summary.title(answer), *summary.small_print(answer), summary.opening(answer)]
    if answer.risk:
        how_many = summary.how_many(answer)
        said += [how_many.text, how_many.footnote]
        said += [progression.about_deaths(answer), answer.about_the_death_rate]
    said.append(progression.about_the_life_table(answer))
    tables = (as_text(exhibit.table) for exhibit in exhibits(answer, "main"))
    return "\n\n".join(["\n".join(filter(None, said)), *tables]).encode()
