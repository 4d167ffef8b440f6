"""The terms that the pages use, in plain words, by topic."""

GLOSSARY = {
    "The problem": {
        "Referral bias": (
            "People reach a specialist clinic when they are getting ill, so the clinic sees too many of "
            "those who progress fast. Its records make the disease look faster than it is."
        ),
        "Onset": ("When the clock starts for a person, such as infection or diagnosis."),
        "Event": ("The outcome that is being timed, such as cirrhosis or death."),
        "Referral": ("When a person first comes to the clinic."),
        "Close of the study": ("The last date on which a new patient could join the file."),
        "Community": (
            "Everyone with the disease whom the clinic draws on, referred yet or not. Unless you give its "
            "size, it leaves out people who would never be referred."
        ),
        "Risk (cumulative incidence)": (
            "The share of people who have the event within a given time of onset. Titles call it progression."
        ),
        "Horizon": ("That given time: the time since onset for which the risk is quoted."),
    },
    "The figures": {
        "Clinic, naive (Kaplan–Meier)": (
            "Progression among the people analysed, as if they were typical and had all been followed from "
            "onset. The briefing calls it the clinic's own figure."
        ),
        "Delayed entry (left truncation)": (
            "Counts each person only from their referral. It is the right method when people who have the "
            "event first never reach the file, and referral says nothing about health."
        ),
        "Corrected: hybrid": (
            "Progression in the community, found by weighting each patient by how many people like them "
            "were missed. It is usually the figure to quote."
        ),
        "Corrected: full likelihood": (
            "The same quantity, from one model of referral and progression together. It is more precise, "
            "but leans harder on that model."
        ),
        "Known size": (
            "How many people have the disease in all, from a register or a survey. With it, the figure also "
            "counts those who never progress."
        ),
        "Death as a competing risk": (
            "The share who really have the event, given that some die first. The other figures are the risk "
            "if nobody died."
        ),
        "Hypothetical community": (
            "A community drawn at random from the fitted model, with a mix of people that you choose."
        ),
        "95% CI": (
            "Confidence interval: the range of values that fit the data. Such ranges hold the truth about 19 "
            "times in 20 if the model is right. They do not allow for a wrong model."
        ),
        "Extrapolation": (
            "A figure for times, or for people, that the clinic has hardly seen. It rests on the model more "
            "than on the data."
        ),
        "Standardised risk": (
            "The risk that a region would have with a common mix of people, so that regions compare "
            "like with like."
        ),
    },
    "The model": {
        "Covariate": (
            "A risk factor: something about a person, such as age, that may speed or slow progression."
        ),
        "Time ratio": (
            "How a covariate stretches the time to the event. At 0.5 the event comes in half the time, "
            "and at 1 there is no difference."
        ),
        "Hazard ratio": (
            "How a covariate multiplies the chance of the event at any moment, among those yet to have "
            "it. Above 1 means faster progression."
        ),
        "Interaction": ("When the effect of one covariate depends on another."),
        "Distribution (family)": (
            "The shape assumed for the spread of times to the event, such as the Weibull."
        ),
        "Cut points (ν)": (
            "They divide the way from onset (0) to the event (1) into pieces. The model estimates the share "
            "of people who are referred in each piece."
        ),
        "Weight": (
            "How many people in the community one patient stands for. Someone with a 1 in 10 chance of "
            "being on file stands for 10."
        ),
        "Backlog": ("People who were already ill when the records began, and came in soon afterwards."),
    },
    "Judging it": {
        "p-value": (
            "How often chance alone would give a difference this large, if there were really none. A large "
            "one does not prove that there is none."
        ),
        "AIC": (
            "A score for comparing models of the same people by the same method. Lower is better, and a gap "
            "under 2 means little."
        ),
        "Bootstrap": (
            "Fitting the model again and again to patients drawn at random from the file, to see how much "
            "the answer moves."
        ),
        "Sensitivity": ("How far the answer moves under other reasonable choices of model."),
    },
}
