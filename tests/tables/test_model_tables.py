"""The tables of ANOVAs and regressions, and semipartial correlations, are never tested as r."""

import pytest
from support import read

from familywise import InputError

KEY = "---\nSignif. codes:  0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘.’ 0.1 ‘ ’ 1\n"
MODELS = {
    "anova": f"""\
Analysis of Variance Table

Response: mood
          Df Sum Sq Mean Sq F value    Pr(>F)
rest       1 187.31  187.31  17.257 0.0002898 ***
work       1 605.12  605.12  55.894 3.581e-08 ***
Residuals 29 314.54   10.85
{KEY}""",
    "aov": f"""\
            Df Sum Sq Mean Sq F value Pr(>F)
rest         1  0.912   0.912   91.20 <2e-16 ***
work         1  0.035   0.035    3.50 0.0644 .
pay          1  0.051   0.051    5.10 0.0262 *
Residuals   96  0.960   0.010
{KEY}""",
    "lm": f"""\
Call:
lm(formula = mood ~ rest + work, data = d)

Residuals:
    Min      1Q  Median      3Q     Max
-3.7911 -1.4204 -0.3937  0.9381  5.3188

Coefficients:
            Estimate Std. Error t value Pr(>|t|)
(Intercept) 12.73662    1.01979  12.489  < 2e-16 ***
rest         0.42875    0.22169   1.934   0.0561 .
work        -0.05797    0.01221  -4.748 7.14e-06 ***
{KEY}""",
    "no intercept": """\
     Estimate Std. Error z value Pr(>|z|)
rest   0.4210     0.1100   3.827  0.00013 ***
work  -0.2500     0.1200  -2.083  0.03722 *
pay    0.1100     0.1300   0.846  0.39747
""",
    "deviance": """\
     Df Deviance Resid. Df Resid. Dev  Pr(>Chi)
NULL                    41     53.230
rest  1   24.154        40     29.076 8.893e-07 ***
work  1    9.017        39     20.059  0.002675 **
""",
    "two models": """\
  Res.Df    RSS Df Sum of Sq      F  Pr(>F)
1     40 268.32
2     38 196.06  2     72.26 7.0026 0.00258 **
""",
    "csv": """\
"","Df","Sum Sq","Mean Sq","F value","Pr(>F)"
"rest",1,187.31,187.31,17.26,0.0003
"work",2,605.12,302.56,27.89,0.0001
"pay",3,45.3,15.1,1.39,0.2655
"site",4,80.4,20.1,1.85,0.1461
""",
}
MATRIX = """\
> cor(d)
      mood  rest  work
mood  1.00  0.41 -0.32
rest  0.41  1.00  0.23
work -0.32  0.23  1.00
"""
SEMIPARTIAL = """\
Semipartial Correlation
,,mood,rest,work
mood,Pearson's r,—,0.401,-0.312
,p-value,—,< .001,0.003
rest,Pearson's r,0.411,—,0.221
,p-value,< .001,—,0.04
work,Pearson's r,-0.322,0.233,—
,p-value,0.002,0.031,—
Note. controlling for 'age'
""".replace(",", "\t")


@pytest.mark.parametrize("name", MODELS)
def test_a_lone_model_is_refused_as_such(name):
    with pytest.raises(InputError, match="ANOVA or a regression"):
        read(MODELS[name])


@pytest.mark.parametrize("copies", [1, 4])
def test_a_log_of_models_gives_its_matrix(copies):
    models = "".join(f"> print(m)\n{MODELS[name]}" for name in ("anova", "aov", "lm")) * copies
    assert list(read(models + MATRIX + models).r) == [0.41, -0.32, 0.23]


def test_a_column_of_r_is_read_beside_the_columns_of_a_model():
    family = read("""\
              r Std. Error t value Pr(>|t|)
mood-rest  0.41      0.098   4.169 7.28e-05 ***
mood-work -0.32      0.102  -3.132  0.00237 **
rest-work  0.19      0.106   1.795  0.07621 .
""")
    assert list(family.r) == [0.41, -0.32, 0.19]


@pytest.mark.parametrize("shape", [None, "rectangle", "matrix"])
def test_semipartial_correlations_are_refused_in_any_shape(shape):
    with pytest.raises(InputError, match="holds semipartial correlations"):
        read(SEMIPARTIAL, shape=shape)
