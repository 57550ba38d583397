"""The same four variables in the forms that programs and journals give them."""

import pytest
from support import read

from familywise.errors import InputError

# age-mood, age-rest, age-work, mood-rest, mood-work, rest-work
R = [0.31, -0.42, 0.13, 0.54, -0.25, 0.06]


MATRICES = {
    "lower, short rows": ",age,mood,rest,work\nage,1\nmood,.31,1\nrest,-.42,.54,1\nwork,.13,-.25,.06,1",
    "no first row, no last column": ",age,mood,rest\nmood,.31\nrest,-.42,.54\nwork,.13,-.25,.06",
    "no last row, no first column": ",mood,rest,work\nage,.31,-.42,.13\nmood,,.54,-.25\nrest,,,.06",
    "no last column": ",age,mood,rest\nage,,,\nmood,.31,,\nrest,-.42,.54,\nwork,.13,-.25,.06",
    "zeros above": ",age,mood,rest,work\nage,1,0,0,0\nmood,.31,1,0,0\nrest,-.42,.54,1,0\nwork,.13,-.25,.06,1",
    "zeros on the diagonal": ",age,mood,rest,work\nage,0,.31,-.42,.13\nmood,.31,0,.54,-.25\nrest,-.42,.54,0,.06\nwork,.13,-.25,.06,0",
    "columns in another order": ",work,age,rest,mood\nage,.13,1,-.42,.31\nmood,-.25,.31,.54,1\nrest,.06,-.42,1,.54\nwork,1,.13,.06,-.25",
    "one name spelled another way": ",years,mood,rest,work\nage,1\nmood,.31,1\nrest,-.42,.54,1\nwork,.13,-.25,.06,1",
    "names on the right": "age,mood,rest,work,\n1,.31,-.42,.13,age\n.31,1,.54,-.25,mood\n-.42,.54,1,.06,rest\n.13,-.25,.06,1,work",
    "a column of remarks": ",age,mood,rest,work,Remarks\nage,1,,,,checked\nmood,.31,1,,,checked\nrest,-.42,.54,1,,\nwork,.13,-.25,.06,1,see log",
    "in a code fence, in colour": "```\n,age,mood,rest,work\nage,1\nmood,.31,1\nrest,\x1b[31m-.42\x1b[0m,.54,1\nwork,０．１３,-.25,.06,1\n```",
    "abbreviated": ",A,Md,Rs,W\nage,-\nmood,.31,-\nrest,-.42,.54,-\nwork,.13,-.25,.06,-",
    "abbreviated, blank diagonal": ",A,Md,Rs,W\nage\nmood,.31\nrest,-.42,.54\nwork,.13,-.25,.06",
    "abbreviated, no last column": ",A,Md,Rs\nage\nmood,.31\nrest,-.42,.54\nwork,.13,-.25,.06",
    "names at the side": "age,1\nmood,.31,1\nrest,-.42,.54,1\nwork,.13,-.25,.06,1",
    "names at the side, blank diagonal": "age\nmood,.31\nrest,-.42,.54\nwork,.13,-.25,.06",
    "names on top": "age,mood,rest,work\n1,,,\n.31,1,,\n-.42,.54,1,\n.13,-.25,.06,1",
    "names on top, blank diagonal": "age,mood,rest,work\n,,,\n.31,,,\n-.42,.54,,\n.13,-.25,.06,",
    "names on top, numbers at the side": ",age,mood,rest,work\n1,1,.31,-.42,.13\n2,.31,1,.54,-.25\n3,-.42,.54,1,.06\n4,.13,-.25,.06,1",
    "pandas index and names": ",index,age,mood,rest,work\n0,age,1,.31,-.42,.13\n1,mood,.31,1,.54,-.25\n2,rest,-.42,.54,1,.06\n3,work,.13,-.25,.06,1",
    "header short and padded": "age,mood,rest,work,\nage,1,.31,-.42,.13\nmood,.31,1,.54,-.25\nrest,-.42,.54,1,.06\nwork,.13,-.25,.06,1",
    "header short, ragged": "age,mood,rest,work\nage,1\nmood,.31,1\nrest,-.42,.54,1\nwork,.13,-.25,.06,1",
    "numbers in a column of their own": "No.,Variable,M,SD,1,2,3,4\n1,age,31.2,4.5,1\n2,mood,.4,.2,.31,1\n3,rest,3,1,-.42,.54,1\n4,work,2,1,.13,-.25,.06,1",
    "numbered heads, unnumbered rows": "Variable,Mean,Spread,(1),(2),(3)\nage,31.2,4.5\nmood,4,2,.31\nrest,3,1.4,-.42,.54\nwork,2,1.1,.13,-.25,.06",
    "last head left off": "Variable,M,SD,1,2,3\n1. age,31,4,1\n2. mood,.4,.2,.31,1\n3. rest,3,1,-.42,.54,1\n4. work,2,1,.13,-.25,.06,1",
    "heads from 2": "Measure,2,3,4\n1. age,.31,-.42,.13\n2. mood,,.54,-.25\n3. rest,,,.06\n4. work,,,",
    "M and SD rows, sections": "Measure,1,2,3,4\nTraits\n1. age,—\n2. mood,.31,—\nStates\n3. rest,-.42,.54,—\n4. work,.13,-.25,.06,—\nM,.5,.6,.2,.9\nSD,.1,.2,.1,.3",
    "alpha and range": ",Range,α,age,mood,rest,work\nage,18-65,,1\nmood,1-5,.81,.31,1\nrest,1-5,.77,-.42,.54,1\nwork,1-7,.90,.13,-.25,.06,1",
    "M (SD) and spanner": ",,Correlations\nVariable,M (SD),1.,2.,3.,4.\n1. age,31.2 (4.5),--\n2. mood,3.1 (0.5),.31**,--\n3. rest,2.2 (1.1),-.42***,.54***,--\n4. work,4.0 (0.9),.13†,-.25*,.06ns,--\nNote. Means, SDs, and r, two-tailed.",
    "bare reliabilities with a note": ",age,mood,rest,work\nage,.8\nmood,.31,.7\nrest,-.42,.54,.9\nwork,.13,-.25,.06,.85\nNote. Reliabilities are on the diagonal.",
    "r with p in brackets": ",age,mood,rest,work\nage,1\nmood,.31 (.002),1\nrest,-.42 (<.001),.54 (p < .001),1\nwork,.13 (.2),-.25 (.01),.06 (.55),1",
    "p in brackets below": ",age,mood,rest,work\nage,1\n,\nmood,.31,1\n,(.002)\nrest,-.42,.54,1\n,(.000),(.000)\nwork,.13,-.25,.06,1\n,(.200),(.010),(.550)",
    "intervals below": 'Variable,M,SD,1,2,3\n1. age,31,4,,,\n2. mood,3,1,.31**,,\n,,,"[.12, .48]",,\n3. rest,2,1,-.42**,.54**,\n,,,"[-.57, -.24]","[.38, .67]",\n4. work,4,1,.13,-.25*,.06\n,,,"[-.07, .32]","[-.43, -.06]","[-.14, .25]"',
    "title with commas, and a number": "Means, Standard Deviations, Correlations\nWave,2\n\n,age,mood,rest,work\nage,1\nmood,.31,1\nrest,-.42,.54,1\nwork,.13,-.25,.06,1\nMade on Monday, by hand",
    "margins": ",,,,,,\n,,,age,mood,rest,work\n,,age,1,,,\n,,mood,.31,1,,\n,,rest,-.42,.54,1,\n,,work,.13,-.25,.06,1\n,,,,,,",
    "markdown with bold": "| | age | mood | rest | work |\n|:--|--:|--:|--:|--:|\n| age | 1 | | | |\n| mood | **.31** | 1 | | |\n| rest | -.42\\*\\* | .54<sup>**</sup> | 1 | |\n| work | .13 | -.25 | .06 | 1 |",
    "latex": "\\begin{tabular}{lrrrr}\n\\toprule\n & age & mood & rest & work \\\\\n\\midrule\nage & 1 & & & \\\\\nmood & .31$^{**}$ & 1 & & \\\\\nrest & $-$.42 & .54 & 1 & \\\\\nwork & .13 & -.25 & .06 & 1 \\\\\n\\bottomrule\n\\end{tabular}",
    "tabs as padding": "\tage\tmood\trest\twork\nage\t\t1\t.31\t-.42\t.13\nmood\t.31\t1\t.54\t-.25\nrest\t-.42\t.54\t1\t.06\nwork\t.13\t-.25\t.06\t1",
    "pasted from a PDF": "Table 1\nMeans and correlations of the study\nStudy variable M SD 1 2 3 4\n1. age 31.2 4.5 —\n2. mood 3.1 0.5 .31** —\n3. rest 2.2 1.1 −.42** .54** —\n4. work 4.0 0.9 .13 −.25* .06 —\nNote. N = 99.",
    "pasted from a PDF, blank diagonal": "Variable 1 2 3\n1. age\n2. mood .31\n3. rest −.42 .54\n4. work .13 −.25 .06",
    "pasted from a PDF, upper": "1 2 3 4\n1. age 1 .31 -.42 .13\n2. mood 1 .54 -.25\n3. rest 1 .06\n4. work 1",
    "pasted from a PDF, upper, blank diagonal": "age mood rest work\nage .31 -.42 .13\nmood .54 -.25\nrest .06\nwork",
    "aligned upper": """
        age   mood   rest   work
age            .31   -.42    .13
mood                  .54   -.25
rest                         .06
work""",
    "aligned, decimal commas, loose stars": """
        age       mood      rest      work
age     1
mood    0,31 **   1
rest    -0,42 **  0,54 **   1
work    0,13      -0,25 *   0,06      1""",
    "stata correlate": """
. correlate age mood rest work
(obs=74)

             |      age     mood     rest     work
-------------+------------------------------------
         age |   1.0000
        mood |   0.3100   1.0000
        rest |  -0.4200   0.5400   1.0000
        work |   0.1300  -0.2500   0.0600   1.0000""",
    "wrapped lower triangle": """
        age   mood   rest
age    1.00
mood   0.31   1.00
rest  -0.42   0.54   1.00
work   0.13  -0.25   0.06

       work
work   1.00""",
    "pandas wrapped": """
       age  mood  \\
age   1.00  0.31
mood  0.31  1.00
rest -0.42  0.54
work  0.13 -0.25

      rest  work
age  -0.42  0.13
mood  0.54 -0.25
rest  1.00  0.06
work  0.06  1.00

[4 rows x 4 columns]""",
    "wrapped with numbered heads": ",1,2\n1. age,1,\n2. mood,.31,1\n3. rest,-.42,.54\n4. work,.13,-.25\n,3,4\n3. rest,1,\n4. work,.06,1",
    "header repeated on a new page": ",age,mood,rest,work\nage,1\nmood,.31,1\n,age,mood,rest,work\nrest,-.42,.54,1\nwork,.13,-.25,.06,1",
}

# With n = 50 for every pair but age-mood, which has 48.
WITH_SIZES = {
    "spss, labels not indented": "\t\tage\tmood\trest\twork\nage\tPearson Correlation\t1\t.31*\t-.42**\t.13\nSig. (2-tailed)\t\t.03\t.002\t.4\nN\t49\t48\t50\t50\nmood\tPearson Correlation\t.31*\t1\t.54**\t-.25\nSig. (2-tailed)\t.03\t\t.000\t.08\nN\t48\t49\t50\t50\nrest\tPearson Correlation\t-.42**\t.54**\t1\t.06\nSig. (2-tailed)\t.002\t.000\t\t.7\nN\t50\t50\t50\t50\nwork\tPearson Correlation\t.13\t-.25\t.06\t1\nSig. (2-tailed)\t.4\t.08\t.7\t\nN\t50\t50\t50\t50\n**. Correlation is significant at the 0.01 level (2-tailed).",
    "spss in German": "Korrelationen\n;;age;mood;rest;work\nage;Korrelation nach Pearson;1;;;\n;Signifikanz (2-seitig);;;;\n;N;49;;;\nmood;Korrelation nach Pearson;,31*;1;;\n;Signifikanz (2-seitig);,03;;;\n;N;48;49;;\nrest;Korrelation nach Pearson;-,42**;,54**;1;\n;Signifikanz (2-seitig);,002;,000;;\n;N;50;50;50;\nwork;Korrelation nach Pearson;,13;-,25;,06;1\n;Signifikanz (2-seitig);,4;,08;,7;\n;N;50;50;50;50",
    "spss spearman": ",,,age,mood,rest,work\nSpearman's rho,age,Correlation Coefficient,1.000,.31,-.42,.13\n,,Sig. (2-tailed),.,.03,.002,.4\n,,N,49,48,50,50\n,mood,Correlation Coefficient,.31,1.000,.54,-.25\n,,Sig. (2-tailed),.03,.,.000,.08\n,,N,48,49,50,50\n,rest,Correlation Coefficient,-.42,.54,1.000,.06\n,,Sig. (2-tailed),.002,.000,.,.7\n,,N,50,50,50,50\n,work,Correlation Coefficient,.13,-.25,.06,1.000\n,,Sig. (2-tailed),.4,.08,.7,.\n,,N,50,50,50,50",
    "spss as plain words": "Correlations\nage mood rest work\nage Pearson Correlation 1 .31* -.42** .13\nSig. (2-tailed) .03 .002 .4\nN 49 48 50 50\nmood Pearson Correlation .31* 1 .54** -.25\nSig. (2-tailed) .03 .000 .08\nN 48 49 50 50\nrest Pearson Correlation -.42** .54** 1 .06\nSig. (2-tailed) .002 .000 .7\nN 50 50 50 50\nwork Pearson Correlation .13 -.25 .06 1\nSig. (2-tailed) .4 .08 .7\nN 50 50 50 50",
    "spss aligned": """
                               age     mood     rest     work
age    Pearson Correlation       1      .31     -.42      .13
       Sig. (2-tailed)                  .03     .002       .4
       N                        49       48       50       50
mood   Pearson Correlation     .31        1      .54     -.25
       Sig. (2-tailed)         .03              .000      .08
       N                        48       49       50       50
rest   Pearson Correlation    -.42      .54        1      .06
       Sig. (2-tailed)        .002     .000                .7
       N                        50       50       50       50
work   Pearson Correlation     .13     -.25      .06        1
       Sig. (2-tailed)          .4      .08       .7
       N                        50       50       50       50""",
    "spss by statistic": ",,age,mood,rest,work\nPearson Correlation,age,1,.31,-.42,.13\n,mood,.31,1,.54,-.25\n,rest,-.42,.54,1,.06\n,work,.13,-.25,.06,1\nSig. (1-tailed),age,.,.01,.001,.2\n,mood,.01,.,.000,.04\n,rest,.001,.000,.,.3\n,work,.2,.04,.3,.\nN,age,49,48,50,50\n,mood,48,49,50,50\n,rest,50,50,50,50\n,work,50,50,50,50",
    "jamovi": "Correlation Matrix\n\t\tage\tmood\trest\twork\nage\tPearson's r\t—\n\tdf\t—\n\tp-value\t—\nmood\tPearson's r\t0.31\t—\n\tdf\t46\t—\n\tp-value\t0.03\t—\nrest\tPearson's r\t-0.42\t0.54\t—\n\tdf\t48\t48\t—\n\tp-value\t0.002\t< .001\t—\nwork\tPearson's r\t0.13\t-0.25\t0.06\t—\n\tdf\t48\t48\t48\t—\n\tp-value\t0.4\t0.08\t0.7\t—",
    "jasp": "Variable,,age,mood,rest,work\n1. age,n,—\n,Pearson's r,—\n,p-value,—\n2. mood,n,48,—\n,Pearson's r,0.31,—\n,p-value,0.03,—\n3. rest,n,50,50,—\n,Pearson's r,-0.42,0.54,—\n,p-value,0.002,< .001,—\n4. work,n,50,50,50,—\n,Pearson's r,0.13,-0.25,0.06,—\n,p-value,0.4,0.08,0.7,—",
    "stata pwcorr": """
             |      age     mood     rest     work
-------------+------------------------------------
         age |   1.0000
             |
             |       49
             |
        mood |   0.3100*  1.0000
             |   0.0300
             |       48       49
             |
        rest |  -0.4200*  0.5400*  1.0000
             |   0.0020   0.0000
             |       50       50       50
             |
        work |   0.1300  -0.2500   0.0600   1.0000
             |   0.4000   0.0800   0.7000
             |       50       50       50       50""",
    "hmisc rcorr": """
       age  mood  rest  work
age   1.00  0.31 -0.42  0.13
mood  0.31  1.00  0.54 -0.25
rest -0.42  0.54  1.00  0.06
work  0.13 -0.25  0.06  1.00

n
     age mood rest work
age   49   48   50   50
mood  48   49   50   50
rest  50   50   50   50
work  50   50   50   50

P
     age    mood   rest   work
age         0.0300 0.0020 0.4000
mood 0.0300        0.0000 0.0800
rest 0.0020 0.0000        0.7000
work 0.4000 0.0800 0.7000""",
    "long": "x,y,r,p,n\nage,mood,.31,.03,48\nage,rest,-.42,<.01,50\nage,work,.13,.4,50\nmood,rest,.54,0,50\nmood,work,-.25,.08,50\nrest,work,.06,.7,50",
    "long, as pingouin writes it": ",X,Y,method,alternative,n,r,CI95%,p-unc,BF10,power\n0,age,mood,pearson,two-sided,48,.31,[0.03 0.55],.03,1.7,.6\n1,age,rest,pearson,two-sided,50,-.42,[-0.6 -0.2],.002,15,.9\n2,age,work,pearson,two-sided,50,.13,[-0.2 0.4],.4,.3,.1\n3,mood,rest,pearson,two-sided,50,.54,[0.3 0.7],0,500,1\n4,mood,work,pearson,two-sided,50,-.25,[-0.5 0.1],.08,.8,.4\n5,rest,work,pearson,two-sided,50,.06,[-0.2 0.3],.7,.2,.1",
    "long with df and spearman": "a b pearson_r spearman_rho t df\nage mood .31 .3 2.2 46\nage rest -.42 -.4 -3.2 48\nage work .13 .1 .9 48\nmood rest .54 .5 4.4 48\nmood work -.25 -.2 -1.8 48\nrest work .06 .1 .4 48",
}

LONG = {
    "melted": "Var1,Var2,value\nage,age,1\nmood,age,.31\nrest,age,-.42\nwork,age,.13\nage,mood,.31\nrest,mood,.54\nwork,mood,-.25\nwork,rest,.06",
    "stacked by pandas": ",,0\nage,mood,.31\nage,rest,-.42\nage,work,.13\nmood,rest,.54\nmood,work,-.25\nrest,work,.06",
    "no header": "age,mood,.31\nage,rest,-.42\nage,work,.13\nmood,rest,.54\nmood,work,-.25\nrest,work,.06",
    "one label": "Pair;Correlation\na-m;0,31\na-r;-0,42\na-w;0,13\nm-r;0,54\nm-w;-0,25\nr-w;0,06",
    "one label, no header": "age and mood  .31\nage and rest -.42\nage and work  .13\nmood and rest .54\nmood and work -.25\nrest and work .06",
    "no label": "r,n\n.31,50\n-.42,50\n.13,50\n.54,50\n-.25,50\n.06,50",
    "a vector from R": '"","x"\n"1",0.31\n"2",-0.42\n"3",0.13\n"4",0.54\n"5",-0.25\n"6",0.06',
    "numbered variables": "i,j,r\n1,2,.31\n1,3,-.42\n1,4,.13\n2,3,.54\n2,4,-.25\n3,4,.06\n2,1,.31",
    "groups": "sex,x,y,r\nf,a,b,.31\nf,a,c,-.42\nf,b,c,.13\nm,a,b,.54\nm,a,c,-.25\nm,b,c,.06",
    "label after r": "cor,p,pair\n.31,.1,a\n-.42,.1,b\n.13,.1,c\n.54,.1,d\n-.25,.1,e\n.06,.1,f",
}

WITHOUT_NAMES = {
    "full": "1 .31 -.42 .13\n.31 1 .54 -.25\n-.42 .54 1 .06\n.13 -.25 .06 1",
    "blank diagonal": ",.31,-.42,.13\n.31,,.54,-.25\n-.42,.54,,.06\n.13,-.25,.06,",
    "aligned, blank diagonal": "       .31  -.42   .13\n .31         .54  -.25\n-.42   .54         .06\n .13  -.25   .06",
    "dashes": "-\n.31 -\n-.42 .54 -\n.13 -.25 .06 -",
    "upper, packed": "1 .31 -.42 .13\n1 .54 -.25\n1 .06\n1",
    "with a title": "Study 1 correlations\n1\n.31 1\n-.42 .54 1\n.13 -.25 .06 1",
    "broken anywhere": "1 .31 1 -.42\n.54 1 .13 -.25\n.06 1",
    "under its SDs": ".9 .8 .7 .6\n1\n.31 1\n-.42 .54 1\n.13 -.25 .06 1",
    "numpy": "[[ 1.    0.31 -0.42  0.13]\n [ 0.31  1.    0.54 -0.25]\n [-0.42  0.54  1.    0.06]\n [ 0.13 -0.25  0.06  1.  ]]",
    "pandas": ",0,1,2,3\n0,1,.31,-.42,.13\n1,.31,1,.54,-.25\n2,-.42,.54,1,.06\n3,.13,-.25,.06,1",
    "r": "      [,1]  [,2]  [,3]  [,4]\n[1,]  1.00  0.31 -0.42  0.13\n[2,]  0.31  1.00  0.54 -0.25\n[3,] -0.42  0.54  1.00  0.06\n[4,]  0.13 -0.25  0.06  1.00",
    "years": ",2001,2005,2010,2020\n2001,1\n2005,.31,1\n2010,-.42,.54,1\n2020,.13,-.25,.06,1",
    "names with numbers": "       item 1 item 2 item 3 item 4\nitem 1   1.00   0.31  -0.42   0.13\nitem 2   0.31   1.00   0.54  -0.25\nitem 3  -0.42   0.54   1.00   0.06\nitem 4   0.13  -0.25   0.06   1.00",
    "names with numbers, packed": "item 1 item 2 item 3 item 4\nitem 1 1\nitem 2 .31 1\nitem 3 -.42 .54 1\nitem 4 .13 -.25 .06 1",
    "variables named like statistics": ",R,N,P,M\nR,1\nN,.31,1\nP,-.42,.54,1\nM,.13,-.25,.06,1",
    "variables named like notes": ",NA,# of kids,REM sleep,mean\nNA,1\n# of kids,.31,1\nREM sleep,-.42,.54,1\nmean,.13,-.25,.06,1",
}

RECTANGLES = {
    "plain": ",x,y\na,.31,.54\nb,-.42,-.25\nc,.13,.06",
    "a repeated name": ",x,x\na,.31,.54\na,-.42,-.25\nc,.13,.06",
    "before and after": ",a,b\na,.31,.54\nb,-.42,-.25\nc,.13,.06",
    "numbered waves": ",1,2\na,.31,.54\nb,-.42,-.25\nc,.13,.06",
    "with M and SD": ",M,SD,x,y\na,.5,.1,.31,.54\nb,.6,.2,-.42,-.25\nc,.7,.3,.13,.06",
    "with p beside each r": ",r_men,p_men,r_women,p_women\na,.31,.1,.54,.2\nb,-.42,.1,-.25,.3\nc,.13,.5,.06,.9",
    "nitrogen and phosphorus": ",N,P\na,.31,.54\nb,-.42,-.25\nc,.13,.06",
    "spaced names from R": "          first wave second wave\nold age         0.31        0.54\nbad mood       -0.42       -0.25\nrest            0.13        0.06",
    "part of a matrix": ",a,b,c\na,1,.31,-.42\nb,.31,1,.54\nc,-.42,.54,1\nd,.13,-.25,.06",
    "one column with itself": ",price\nprice,1\na,.31\nb,-.42\nc,.13\nd,.54\ne,-.25\nf,.06",
    "one row": ",a,b,c,d,e,f\nprice,.31,-.42,.13,.54,-.25,.06",
}

REFUSED = {
    "two matrices": (",a,b\na,1,.3\nb,.3,1\n\n,a,b\na,1,.5\nb,.5,1", "2 tables"),
    "two other matrices": (",a,b\na,1,.3\nb,.3,1\n\n,c,d\nc,1,.5\nd,.5,1", "2 tables"),
    "two under one header": (
        ",a,b,c\nMen\na,1\nb,.3,1\nc,.1,.2,1\nWomen\na,1\nb,.4,1\nc,.2,.1,1",
        "2 tables",
    ),
    "two side by side": (
        ",a,b,c,a,b,c\na,1,.3,.1,1,.4,.2\nb,.3,1,.2,.4,1,.1\nc,.1,.2,1,.2,.1,1",
        "2 tables",
    ),
    "two numbered": (",1,2\n1. a,1\n2. b,.3,1\n,1,2\n1. c,1\n2. d,.5,1", "2 tables"),
    "two captions": (
        "Table 1\n,x,y\na,.1,.2\nb,.3,.4\nTable 2\n,u,v\na,.5,.6\nb,.7,.8",
        "2 tables",
    ),
    "two bare triangles": ("1\n.3 1\n.1 .2 1\n\n1\n.4 1\n.2 .1 1", "--shape list"),
    "a bare triangle short of a value": ("1\n.3 1\n.1 .2 1\n.4 .5 1", "--shape list"),
    "a triangle on one line": ("1 .3 1 .1 .2 1", "--shape"),
    "two groups without names": ("1 .5 .6\n.3 1 .7\n.1 .2 1", "disagree"),
    "small covariances": (",a,b,c\na,.5,.1,.2\nb,.1,.4,.1\nc,.2,.1,.9", "covariances"),
    "covariances, names on top": ("a,b,c\n5,1.5,2\n1.5,4,3\n2,3,9", "covariances"),
    "covariances, no names": ("5\n1.5 4\n2 3 9", "covariances"),
    "a typing error": (",a,b,c\na,1\nb,31,1\nc,.1,.2,1", "line 3, column 'a': '31'"),
    "a typing error in a rectangle": (",x,y\na,.1,.2\nb,3.1,.4\nc,.5,.6", "line 3, column 'x'"),
    "a typing error in a long table": ("x,y,r\na,b,.1\na,c,31\nb,c,.2", "line 3, column 'r'"),
    "a typing error without row names": ("x,y\n.1,.2\n3.1,.4\n.5,.6", "line 3, column 'x'"),
    "a stray letter": (",a,b,c\na,1\nb,O.3,1\nc,.1,.2,1", "'O.3'"),
    "ns for a value": (",a,b,c\na,1\nb,ns,1\nc,.1,.2,1", "--family-size"),
    "a shortened print": (
        "     a  ...    z\na  1.0  ...  0.2\nb  0.1  ...  0.3\nz  0.2  ...  1.0",
        "'...'",
    ),
    "could be either": ("x,y\n.1,.2\n.3,.4\n.5,.7", "--shape"),
    "small values of named cases": ("subject,x,y\ns1,.1,.2\ns2,.3,.4\ns3,.5,.7", "--shape"),
    "a pair with two values": ("x,y,r\na,b,.1\nb,a,.5", "line 3"),
    "text among measurements": ("x,y\n1,5\n2,six\n3,4\n4,9", "line 3, column 'y'"),
    "a cell too many": ("x,y\n1,5\n2,6,5\n3,4\n4,9", "line 3"),
    "a value too few between spaces": ("x y z\n1 5 3\n22 6\n3 41 7\n4 9 2", "line 3"),
    "two tables of cases": ("x,y\n1,5\n2,6\n3,4\n\nx,y\n4,9\n5,2\n7,7", "second table"),
    "a word before a list's first value": ("r\nabout -.08\n.23\n.1", "line 2"),
    "a total under a long table": ("x,y,r\na,b,.1\na,c,.2\nTotal,,.3", "line 4"),
    "names only": ("a,b,c\nx,y,z", "no numbers"),
}


def labels(family):
    return [family.label(index) for index in range(1, family.m + 1)]


def for_each_text(forms):
    return pytest.mark.parametrize("text", forms.values(), ids=forms)


@for_each_text(MATRICES)
def test_a_matrix(text):
    family = read(text)
    assert family.r == R
    assert (labels(family)[0], labels(family)[-1]) == ("age - mood", "rest - work")


@for_each_text(WITH_SIZES)
def test_each_pair_keeps_its_n(text):
    family = read(text)
    assert (family.r, family.pair_n) == (R, [48, 50, 50, 50, 50, 50])
    assert (labels(family)[0], labels(family)[-1]) == ("age - mood", "rest - work")


@for_each_text(LONG | WITHOUT_NAMES | RECTANGLES)
def test_other_tables(text):
    assert read(text).r == R


@pytest.mark.parametrize(("text", "named"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_the_cause(text, named):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert named in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        ".31 -.42 .13\n.54 -.25 .06",
        ".31\n-.42 .13\n.54 -.25 .06",
        "My six results\n.31,-.42\n.13,.54\n-.25,.06",
        "Study 1, wave 2\n0,31\n-0,42\n0,13\n0,54\n-0,25\n0,06",
        "r\n.31*\n-.42**\n.13\n.54\n-.25\n.06",
        "[1]  0.31 -0.42  0.13\n[4]  0.54 -0.25  0.06",
        "0,31;-0,42;0,13\n0,54;-0,25;0,06",
    ],
)
def test_numbers_without_names_are_a_list(text):
    family = read(text)
    assert (family.r, family.shape, family.label(1)) == (R, "list", None)


@pytest.mark.parametrize("text", ["1 -1 .5", "1\n-1\n.5", "1,-1,.5", "1 -1\n.5", "1\n-1 .5"])
def test_a_list_may_start_with_one(text):
    assert read(text).r == [1, -1, 0.5]


def test_a_bad_byte_leaves_the_rest_utf_8():
    data = ",Größe,b\nGröße,1\nb,−.3,1\nNote. ".encode() + b"\xff"
    family = read(data)
    assert (family.r, family.label(1)) == ([-0.3], "Größe - b")
