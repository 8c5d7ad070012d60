"""Names for the rows and columns of the integer tables that compiled code uses in place of records."""

LEGS = 4
"""A leg is a strided array that holds all or part of each line. Up to two legs are read, and up to two written."""

# The rows of `legs`
READ_LEG, WRITE_LEG = 0, 2  # the first row of each pair
TWIDDLE_LEG = LEGS  # its "address" is the twiddle index
FIRST_OPERAND = LEGS + 1  # from here on, there is a row for each operand of a formula
MOST_FORMULAS, OPERANDS_PER_FORMULA = 5, 10
MOST_OPERANDS = MOST_FORMULAS * OPERANDS_PER_FORMULA

# The columns of `legs`. AREA is where an operand is gathered, and PERIOD is the period of an even operand.
LEG_COLUMNS = 9
ADDRESS, POINTS, STRIDE, FIRST_POINT, REALS_PER_POINT, LANE_DIRECTION, MAY_STREAM, AREA, PERIOD = range(LEG_COLUMNS)

# The columns of `batch`: the stride of a leg is in column STRIDES + leg
SIZE, STRIDES = 0, 1
FASTEST = 0  # the first row of `batch`

# The columns of `calls`, which has a row for each routine
ROUTINE, CONSTANTS, FIRST_LEG, OPERANDS = range(4)
NOTES = 2  # the number of values that a formula can note; they are stored after its constants

# The columns of a table of `runs` are the first four. A table of `requests` has all of them. NEEDED is the part of
# LENGTH that must be moved, since a read that is rounded out to whole blocks may pass the end of the file.
REQUEST_COLUMNS = 8
FILE, OFFSET, MEMORY, LENGTH, NEEDED, FIRST_RUN, KIND, IS_DONE = range(REQUEST_COLUMNS)
BUFFERED, DIRECT, PARTIAL_BLOCK = range(3)  # the kinds of request. The last starts a block, and does not fill it
