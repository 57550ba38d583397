"""Study files, which say how to get from a data file to the variables of a paper.

A study passes through these modules, in this order:

1. definition.py reads the TOML and checks it, with rules.py for `keep` and `drop`, and
   settings.py for `[options]`. These three need neither the data nor NumPy.
2. columns.py finds the columns that the study names, and loads their cells.
3. exclusions.py applies the rules.
4. scores.py recodes the items of each variable and scores it. reliability.py gives its alpha.
5. kept_data.py presents the scores as if a data file had held them.

preparation.py runs steps 2 to 5, and adds the warnings of score_checks.py to the family.

The guide makes a study file with the other modules. Start at survey.py:

- profiles.py describes each column, and wordings.py knows the usual answer scales.
- survey_proposals.py proposes the variables, from the groups that column_groups.py finds.
  rule_proposals.py proposes the exclusions.
- draft.py holds the user's choices, and draft_text.py writes them as TOML.
"""
