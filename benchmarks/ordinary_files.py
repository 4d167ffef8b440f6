"""How often a sound file is doubted. `python -m benchmarks.ordinary_files`."""

import io
from collections import Counter

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table, run_time

CLINICS = 200
FORMATS = {"exact": "%Y-%m-%d", "monthly": "%Y-%m", "yearly": "%Y"}
CLOSE = pd.Timestamp("2015-12-31")


def clinic_file(seed: int, precision: str) -> bytes:
    """A simulated clinic of about 100 to 1,000 people, half of them with drop-out, as a CSV file."""
    rng = np.random.default_rng(seed)
    scenario = rc.Scenario(size=int(rng.integers(1_000, 10_000)), drop_out_years=10 if seed % 2 else None)
    people = rc.simulate(scenario, seed).community.query("in_clinic")

    def dates(since_onset: pd.Series | float) -> pd.Series:
        days = np.round((people.close - since_onset) * 365.25)
        return (CLOSE - pd.to_timedelta(days, unit="D")).dt.strftime(FORMATS[precision])

    columns = {
        "patient": np.arange(len(people)) + 1001,
        "infected": dates(0.0),
        "first_seen": dates(people.referral),
        "last_seen": dates(people.exit),
        "cirrhosis": people.event.astype(int),
        "age": people.age.round(),
        "alcohol": people.alcohol.astype(int),
    }
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="\n").encode()


def cohort_of(file: bytes) -> rc.Cohort:
    return rc.Cohort.from_dates(
        rc.read_table(io.BytesIO(file)),
        onset="infected",
        referral="first_seen",
        exit="last_seen",
        event="cirrhosis",
        close=CLOSE,
        covariates=["age", "alcohol"],
    )


def doubts(file: bytes) -> list[str]:
    try:
        return [note.kind for note in cohort_of(file).note_records if note.doubt]
    except rc.DataError as refusal:
        return [f"refused: {problem.rule}" for problem in refusal.problems] or ["refused"]


def main() -> None:
    rows = []
    for precision in FORMATS:
        found = Counter(kind for seed in range(CLINICS) for kind in doubts(clinic_file(seed, precision)))
        said = "; ".join(f"{kind} ({times})" for kind, times in found.items())
        rows.append({"dates": precision, "clinics": CLINICS, "doubts and refusals": said or "none"})
    print_table(rows)


if __name__ == "__main__":
    with run_time():
        main()
