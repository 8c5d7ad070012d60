"""The rows and columns of the tables of integers that compiled code takes where Python would take records."""

LEGS = 4
"""A line is read in up to two legs and written in up to two, each with its own strides."""

# The rows of `legs`
READ_LEG, WRITE_LEG = 0, 2  # the first of each two
TWIDDLE_LEG = LEGS  # its "address" is the twiddle index
FIRST_OPERAND = LEGS + 1  # and one more row for each operand of a formula
MOST_FORMULAS, OPERANDS_PER_FORMULA = 5, 10
MOST_OPERANDS = MOST_FORMULAS * OPERANDS_PER_FORMULA

# Its columns. AREA is where an operand is gathered, and PERIOD is that of an even one.
LEG_COLUMNS = 9
ADDRESS, POINTS, STRIDE, FIRST_POINT, REALS_PER_POINT, LANE_DIRECTION, MAY_STREAM, AREA, PERIOD = range(LEG_COLUMNS)

# The columns of `batch`: the stride of a leg is in column STRIDES + leg
SIZE, STRIDES = 0, 1
FASTEST = 0  # its first row

# The columns of `calls`, which has a row for each routine
ROUTINE, CONSTANTS, FIRST_LEG, OPERANDS = range(4)
NOTES = 2  # they follow a routine's constants
