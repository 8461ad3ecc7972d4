"""Money that can be made whatever the trouble, found without a solver and checked by the evaluator.

`sales`, `speeds`, `deliveries` and `spot` each suggest ideas of one kind, from what `room` says is free.
`appraisal` says what an idea gains on its own, or why it cannot be had, and `finding` picks the best few.
"""
