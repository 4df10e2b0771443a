"""The tools: each answers one question with a frozen result, and none prints.

A package has the name of its command, except that `claims` is `verify`, `studies` is `study`, and
`validate` also holds `vectors`. `algebraic_json` writes exact numbers for `kkt` and `claims`.
"""
