"""The Institute of Medicine's 2009 guideline on weight gain in pregnancy."""

from typing import Literal, NamedTuple, get_args

from carmenta._xp import Array, Namespace, integers

BmiCategory = Literal["underweight", "normal", "overweight", "obese"]
BMI_CATEGORIES: tuple[BmiCategory, ...] = get_args(BmiCategory)
IomClass = Literal["below", "within", "above"]
IOM_CLASSES: tuple[IomClass, ...] = get_args(IomClass)


class Guideline(NamedTuple):
    total_kg: tuple[float, float]
    weekly_kg: float
    """The mean rate after the first trimester."""
    twins_total_kg: tuple[float, float] | None
    """Provisional."""


GUIDELINES: dict[BmiCategory, Guideline] = {
    "underweight": Guideline((12.5, 18.0), 0.51, None),
    "normal": Guideline((11.5, 16.0), 0.42, (17.0, 25.0)),
    "overweight": Guideline((7.0, 11.5), 0.28, (14.0, 23.0)),
    "obese": Guideline((5.0, 9.0), 0.22, (11.0, 19.0)),
}
FIRST_TRIMESTER_KG = (0.5, 2.0)

# Each category after the first begins here, less a hair: 64 kg at 1.6 m is a BMI of exactly 25,
# which binary arithmetic puts just under.
_BMI_EDGES = tuple(edge - 2e-5 for edge in (18.5, 25.0, 30.0))


def bmi_category(bmi: float) -> BmiCategory:
    return BMI_CATEGORIES[sum(bmi >= edge for edge in _BMI_EDGES)]


def category_index(xp: Namespace, bmi: Array) -> Array:
    """`bmi_category` for kernels: (women,) to places in `BMI_CATEGORIES`."""
    return xp.sum(integers(xp, bmi[:, None] >= xp.asarray(_BMI_EDGES)), axis=1)
