"""The text of --help."""

HELP = """\
Test many correlations at once, by the multistage Bonferroni procedure.

  manycorr                                  the 1988 dialogue
  manycorr --sample larzelere -a .1 -a .05  the 1988 printout of its sample
  manycorr r.txt -n 85 -P office            a file, to a CUPS queue

  FILE, -          a file, or standard input; with none, the dialogue
  --sample NAME    bundled data: larzelere
  -m M, -n N       number of correlations, sample size
  -a ALPHA         familywise alpha (.05); repeat for several
  -o FILE          write the report to a file; --force replaces one
  -P QUEUE         print it through CUPS
  --raw            the 1988 printer's bytes (CR LF), unfiltered
"""
