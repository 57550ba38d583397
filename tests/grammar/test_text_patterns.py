"""Examples that the patterns for cells, names, prose and text tables must and must not match."""

import re

import pytest

from familywise.formats import aligned_lines, decoration, delimited
from familywise.grammar import cells, names, prose
from familywise.tables import blocks, cutting, joining, lists

# Each entry is a pattern, texts that it must match, and texts that it must not match.
# The three lists are for the three ways in which the patterns are applied.
WHOLE_TEXT = [
    (cells._MARKDOWN_EMPHASIS, ["**.31**", "_.31_*"], [".31**", "**.31"]),
    (cells._ANNOTATED_NUMBER, ["r(83) = -.23** (p = .03)", "(.85)", ".3ns"], ["(.85", "3a"]),
    (cells._SCIPY_RESULT, ["(0.31, 0.02)", "PearsonRResult(r=nan, p=nan)"], ["(.31, .02)"]),
    (cells._MISSING_MARK, ["—", "NaN**", ".a", "( - )"], ["-1", "NAME"]),
    (cells._REMARK, ["<.001", "[.12, .45]", "n.s.", "***", "(n = 9)"], ["[,1]", "(men)"]),
    (cells._COUNT_WITH_THOUSANDS, ["1,205", "1.205.000"], ["0.205", "1,20"]),
    (names.MEAN, ["m", "mor", "mittelwert"], ["meaning"]),
    (names.SPREAD, ["sd", "stddev", "standarddeviation"], ["sdq"]),
    (names.SURELY_SUMMARY, ["meansd", "cronbachsalpha"], ["alpha"]),
    (names.OTHER_SUMMARY, ["alpha", "skewness", "min"], ["minutes"]),
    (names.SIZE, ["n", "validn", "numberofcases"], ["number"]),
    (names.P_VALUE, ["p", "pvalue", "padj", "sig2tailed"], ["pain", "signal"]),
    (names.OTHER_STATISTIC, ["t", "ci95", "conflow", "r2"], ["r", "city"]),
    (names.COEFFICIENT, ["r", "pearsonsr", "korrelation"], ["cortisol"]),
    (names.COUNTER, ["index", "rownames"], ["rows"]),
    (names._R_WORD, ["taub", "pcor", "相关系数"], ["core"]),
    (names._P_WORD, ["pvals", "significance"], ["pa"]),
    (names._DERIVED_FROM_R_WORD, ["ci95", "upper", "squared"], ["men"]),
    (names._R_OF_TWO_VARIABLES, ["r(x, y)", "cor (a;b)"], ["r(83)"]),
    (names._T_WITH_DF_OR_ABSOLUTE, ["t(83)", "|r|"], ["t(men)"]),
    (names._IDENTIFIER, ["ID", "subject_no", "plantID", "Unnamed: 0"], ["acid", "idea"]),
    (names._NUMBERED_NAME, ["3. stress", "(3)", "[,3]", "3.0"], ["3rd", ",3"]),
    (names._EMPHASIS_OR_FORMULA, ["**Age**", "`Age`", '="Age"'], ["Age*"]),
    (delimited._MARKDOWN_RULE, ["|:--|--:|", "| --- | --- |"], ["|---|", "| a | b |"]),
    (delimited._FRACTION_WITH_COMMA, ["-0,35", ",35**"], ["1,35", "0,3,5"]),
    (delimited._NUMBER_WITH_COMMA, ["(12,5)", "−0,35†"], ["0.1,0.2"]),
    (decoration._SMCL_DIRECTIVE, ["{res:.31}", "{txt}"], ["{txt"]),
    (decoration._ARRAY_LINE, ["array([[1. , 0.3],", " [0.3, 1. ]])"], ["[1] 0.3", "[1,] 0.3"]),
    (decoration._LINE_OF_INTERVALS, ["[.1, .4] [.2, .5]"], ["[.1, .4, .5]"]),
    (aligned_lines._WORD, ['"a b"', "< 2e-16", "[.1, .4]", ".31 ** (93)"], [".31 .25", "a b"]),
    (aligned_lines._UNDER_HEADER, [" <chr> <dbl>", "____ ____"], ["<.001"]),
    (aligned_lines._LABELED_VALUE, ["p-value: .028"], ["age: .1 .2"]),
    (blocks._NAME_AND_P, ["r, p", "rho (p-value)", "r/p"], ["r", "group"]),
    (blocks._TWO_VALUES, [".31, .02", "(-.31/.02)"], ["0,31"]),
    (cutting._POSSIBLE_NAME, ["# of children", "Table 1", "note"], ["Note.", "N = 85"]),
]
START_OF_TEXT = [
    (prose._PROSE_START, ["Note. x", "* p < .05", "N = 85", "# x"], ["Notebook", "#N/A"]),
    (prose._CAPTION_START, ["Table 2", "**Tabelle A1"], ["Table manners"]),
    (prose._CODE, ["> cor(x)", "x <- 1", "head(x, n = 5)"], ["Age (n = 5)", ".31 .25"]),
    (prose._SAS_CONTROL_COUNT, ["  2 Partial Variables: a b"], ["2 Variables: a b"]),
    (cutting._PROGRAM_NOTE, ["[1] 85", "Observations: 85"], ["[1] 0.85"]),
    (cutting._COR_TEST_ESTIMATE, ["  cor \n0.31"], ["mean of x\n0.31"]),
]
ANYWHERE = [
    (cells._MARKUP, ["<b>", r"\textbf", "$"], ["<.001"]),
    (cells._WORD_FOR_P, ["p-value", "Sig."], ["signal"]),
    (cells._N_IN_ASIDE, ["(93)", ", n = 1,205"], ["(.93)", "(1.5)"]),
    (cells._P_IN_ASIDE, ["(.027)", ", p = 1e-5"], ["(93)", "(p < .05)"]),
    (cells._VALUE_ON_NEW_LINE, ["\n-.25*"], ["\n(.25)", "\n93"]),
    (names._TAG_OR_ESCAPE, ["Age<sup>a</sup>", r"a\_b"], ["a<b"]),
    (prose._WORD_FOR_CORRELATION, ["Korrelationen", "cor.test(x)", "pwcorr"], ["score"]),
    (prose._COEFFICIENT_KIND, ["Spearman's", "tau-b", "rho"], ["Spearman-Brown", "Rho=0"]),
    (prose._PARTIAL_CORRELATION, ["Partial correlations", "pcor"], ["semi-partial r"]),
    (prose._CONTROL_LIST, ["controlling for age"], ["adjusted for multiple tests"]),
    (prose._STATED_N, ["N = 1,205", "ns range from 80 to 85", "(obs=74)"], ["mean = 5", "n = 1.5"]),
    (delimited._RULE_STROKE, ["---", "|:-"], ["- -"]),
    (decoration._OUTPUT_MARK, ["## a", "#> a"], ["# a", "### a"]),
    (decoration._COMMENT_RUN, ["# a\n# b\n# c"], ["# a\n# b\nc"]),
    (decoration._BETWEEN_ARRAY_ROWS, ["[1, .3], [.3, 1]"], ["[1], [a]"]),
    (decoration._FORMULA_START, ['a,=".31"'], ['a=".31"']),
    (aligned_lines._FRACTION, ["0.31", ",31"], ["12.5"]),
    (aligned_lines._SPACES_IN_EXPONENT, ["1.2e- 5"], ["age- 5"]),
    (aligned_lines._OTHER_OUTPUT, ["t = 2.1", "[1] .3", "dtype: float64"], ["a .31 (n = 9)"]),
    (aligned_lines._VALUE_LABEL, ["1=never"], ["x1=never", "1=2"]),
    (cutting._STATEMENT, ["r(83) = .31", "the correlation was -.2"], ["R = .31", "for = .31"]),
    (cutting._STATED_P, ["p = .03", "pvalue=0.03"], ["p < .05", "step = .5"]),
    (cutting._STATED_N, ["n = 85"], ["n = 8.5", "mean = 85"]),
    (cutting._OTHER_QUANTITY, ["mean correlation", "cut-off"], ["correlation with minutes"]),
    (cutting._NAMED_PAIR, ["correlation of a and b", "correlation (a, b)"], ["correlation"]),
    (cutting._EARLIER_SENTENCES, ["We ran it. Age and mood"], ["Age vs. mood"]),
    (joining._TITLE_OF_SIZES, ["$n", "Sample Size", "N"], ["Correlations"]),
    (lists._NUMBER_WITH_COMMA, ["-0,35", "0,3; 0,4*"], [".1,.2", "0,0.5,1"]),
    (lists._BASIC_DATA_KEYWORD, ["10 DATA .3", "data -.3"], ["data set 1"]),
    (lists._OTHER_BASIC_STATEMENT, ["20 PRINT X", "REM x"], ["10 DATA .3"]),
    (lists._R_VECTOR_INDEX, [" [7] .3"], ["[7,] .3"]),
    (lists._COMMENT, ["# wave 2"], ["#N/A", "#DIV/0!"]),
    (lists._CELL_SEPARATOR, [".1,.2", ".1;.2"], ["0,35"]),
    (lists._MISTYPED_VALUE, ["O.35", ".3x", "inf"], ["Study 2.1", "Correlations"]),
]


def list_cases(find, entries):
    for pattern, matching, others in entries:
        for example in matching + others:
            yield pytest.param(find, pattern, example, example in matching, id=example)


@pytest.mark.parametrize(
    ("find", "pattern", "example", "should_match"),
    [
        *list_cases(re.fullmatch, WHOLE_TEXT),
        *list_cases(re.match, START_OF_TEXT),
        *list_cases(re.search, ANYWHERE),
    ],
)
def test_pattern(find, pattern, example, should_match):
    assert bool(find(pattern, example)) == should_match
