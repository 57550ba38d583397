"""What the regular expressions of the checks and of the description must and must not match."""

import pytest

from familywise.tables import content_checks, description, matrix_checks

OTHER_CAPTIONS = content_checks._OTHER_CAPTIONS

# How a pattern is used, texts that match, and texts that do not.
EXAMPLES = {
    "truncation note": (
        content_checks._TRUNCATION_NOTE.search,
        ["# 12 more rows", "1 more variable", "[ reached getOption(", "omitted 3 rows"],
        ["more rows were added", "3 rows"],
    ),
    "caption of p values": (
        content_checks._P_VALUE_CAPTION.search,
        ["P-values", "P", "$p", "p.mat", "Probability values", "Correlation matrix (p-values)"],
        ["Correlations and p values", "p values and Pearson correlations", "Group values"],
    ),
    "caption of t values": (
        OTHER_CAPTIONS["t values"].search,
        ["T values", "Paired t-tests"],
        ["Correlations and t values", "Test values"],
    ),
    "caption of squared correlations": (
        OTHER_CAPTIONS["squared correlations"].search,
        ["Squared multiple correlations", "cor(x)^2", "R-squared", "r²"],
        ["R2 and correlations", "Year 2"],
    ),
    "caption of estimates": (
        OTHER_CAPTIONS["the correlations of a model's estimates"].search,
        ["Correlation of Fixed Effects:", "Correlation matrix for parameter estimates"],
        ["Correlation of age and pay"],
    ),
    "caption of residuals": (
        OTHER_CAPTIONS["residuals"].search,
        ["Residual correlations", "Standardized residuals for covariances"],
        ["Correlations of residuals"],
    ),
    "header of values": (
        content_checks._VALUE_HEADER.fullmatch,
        ["value", "estimate", "coefficient", "freq", "0", "x"],
        ["pvalue", "x1", "v1"],
    ),
    "header of a melted matrix": (
        content_checks._MELTED_HEADER.fullmatch,
        ["value", "freq", "0"],
        ["estimate", "x"],
    ),
    "header of a model": (
        content_checks._MODEL_HEADER.fullmatch,
        ["stderror", "stdbeta", "pc1", "factor12", "h2", "q25", "rdrop"],
        ["pc", "q1", "r", "bmi"],
    ),
    "row of a model": (
        content_checks._MODEL_ROW_NAME.fullmatch,
        ["intercept", "cons", "constant", "residuals"],
        ["conscientiousness", "introversion"],
    ),
    "cell separator": (
        content_checks._CELL_SEPARATOR.search,
        ["a,b", "a\tb", "a | b"],
        ["first, second", "1,200 people"],
    ),
    "reliabilities": (
        matrix_checks._RELIABILITY_WORDS.search,
        ["Cronbach's alpha", "Reliabilities in bold", "square root of the AVE", "on the diagonal"],
        ["Wave 2", "on average"],
    ),
    "header of controls": (
        description._CONTROLS_HEADER.fullmatch,
        ["covar", "Covariates", "controlling for", "adjusted_for"],
        ["covariance", "control"],
    ),
    "call that computes correlations": (
        description._CORRELATION_CALL.search,
        ["> cor(x)", "df.corr()"],
        ["rcorr(x)", "cor.test(x, y)"],
    ),
    "one tail": (
        description._ONE_TAILED.search,
        ["One-tailed", "(1-tailed)", "one sided"],
        ["two-tailed", "none sided"],
    ),
    "family size": (
        description._FAMILY_SIZE_NOTE.search,
        ["The family has m = 1,200 correlations, of which 3 are given."],
        ["The family has m = 30 correlations."],
    ),
    "SAS procedure": (
        description._SAS_PROCEDURE_TITLE.fullmatch,
        ["   The CORR Procedure "],
        ["The CORR Procedure was used."],
    ),
    "SAS observations": (
        description._SAS_OBSERVATIONS.match,
        ["  Observations    50"],
        ["Observations 50 to 60", "Missing Observations 3"],
    ),
    "end of an R list": (
        description._END_OF_R_LIST.search,
        ["\n> x", "\n```", "\n$estimate", "\n$r\n"],
        ["\n$rho", "\n$n", "p > .05"],
    ),
    "count in an R list": (
        description._R_LIST_COUNT.search,
        ["$n\n[1] 50", "$gp\n[1] 2"],
        ["$name\n[1] 50", "$n\n  a  b"],
    ),
}


@pytest.mark.parametrize(("matches", "accepted", "rejected"), EXAMPLES.values(), ids=EXAMPLES)
def test_a_pattern(matches, accepted, rejected):
    assert [text for text in accepted + rejected if matches(text)] == accepted
