"""The sizes past which input is refused, so that a stranger's file cannot exhaust a machine."""

SCENARIO_BYTES = 20_000_000
NESTING = 32
NODES = 5_000_000
INVESTMENTS = 10_000
RESULTS = 30_000
"""Investments times cases, of which there is the base case and one for each what-if."""
CHECK_OUTCOMES = 200_000
FLOWS = 1_000_000
FLOWS_IN_SCENARIO = 5_000_000
REFERENCE_FIGURES = 20_000_000
YEARS = 1_000
NUMBER_DIGITS = 100
EXPONENT = 100
DATA_BYTES = 200_000_000
DATA_ROWS = 1_100_000
DATA_CELLS = 20_000_000
DATA_CHARACTERS = 200_000_000
SPLIT_ROWS = 30_000_000
"""A file's rows times the values that it is split by."""
BREAKDOWN_PERIODS = 100_000
BLEND_PARTS = 100
EXCHANGE_RATES = 200
SUM_PARTS = 1_000
ERRORS = 100
SOLVER_WORK = 4_000_000
SOLVER_WORK_PER_FLOW = 5_000
"""The work is counted in evaluations of one flow's present value, at about 75 digits."""
KIND_WORDS = 5_000
DIGITS = 1_000
DEFAULT_DIGITS = 30

FORMULA_LENGTH = 2_000
FORMULA_DEPTH = 32
FORMULA_EXPONENT = 300
FORMULA_POWER = 1_000_000_000
FORMULA_STEPS = 3_000_000
"""The steps that the formulas of one case may take. A step is about one name, number or operator worked out once."""
FORMULA_STEPS_IN_SCENARIO = 12_000_000
STEPS_AT_OTHER_RATES = 100_000
"""For each investment, where flows that use the discount rate are worked out again for a crossover or a chart."""
DEFINITIONS = 1_000
"""The names under one `inputs` or `lines`."""
EXTENDED_FILES = 20

DRAWS = 1_000_000
DRAWN_FIGURES = 10_000_000
"""Draws times the inputs that are drawn, or times the investments."""
WORK_OVER_DRAWS = 20_000_000_000
"""Draws times the steps of one case, where all draws are worked out at once."""
WORK_ONE_BY_ONE = 200_000_000
"""The steps of all the cases that a sensitivity or a simulation works out exactly."""
WORKBOOK_CELLS = 1_000_000
WORKBOOK_SHEETS = 250
"""The sheets of one scenario. The investments past either get values, and no sheet."""
CAUSES = 200
FLOWS_IN_CAUSES = 2_000_000
"""A diff tries at most this many changes alone in one scenario, and this many changes times its flows."""
CORRELATED_INPUTS = 50
GOAL_SEEKS = 100
TABLES = 20
TABLE_VALUES = 50
"""The values along one side of a table."""
BUDGET_INVESTMENTS = 2_000
BUDGET_PERIODS = 120
BUDGET_NODES = 100_000
"""The nodes that a budget's searches may visit. The cases share them, but each has a twentieth at least."""
BUDGET_EXACT_STEPS = 300_000
"""The steps in which the exact search may check the solver, in one case. They suffice for any 17 investments."""
PROPOSALS = 2_000
BLOCK_VALUES = 100_000
"""The values in one grid or chart of a plugin."""
