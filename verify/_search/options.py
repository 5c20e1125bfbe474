"""The tuning values of the search. They bear on how fast and how tight an answer is, never on its truth."""

from math import inf

from .._geometry.vectors import rational

# The schedule

FEW_MOVES = 8
"""Up to so many, a problem in three dimensions is first grown exactly."""
MOST_AXES_TO_GROW = 4
"""In more dimensions, exact hulls cost too much to be tried at all."""
MOST_MOVES_TO_GROW, SMALL_ERRORS = 32, 2
"""A problem is grown last if it has no more moves than this, and its errors stay within so many widths."""
WIDE_BRACKET = 10
"""It is also grown if its bounds differ by more than this factor."""
MOST_AXES_TO_BRACKET = 2
"""In more dimensions, a witness for each end of each range would cost several times that of the norm."""
NOISE_SHARE_OF_TOLERANCE = rational(1, 16)
"""An upper bound that is worse by less than this may still replace another, for what it gains elsewhere."""
FINEST_PRECISION, PRECISION_FOR_LIMITS = 1e-8, 1e-6
"""What floats aim for under a smaller tolerance, and where there is none."""
GAIN_SHARE, LARGEST_LEAST_GAIN = 0.1, 1e-4
"""A normal or a split must promise this share of the tolerance, or at least that share of the bound."""
CUT_GAIN_SHARE = 0.1
"""The same for a cut."""
WORTH_BISECTING = 1.2
"""A level between one that failed and the lower bound is tried if their gaps differ by this factor."""
STALLED_ROUNDS, STALLED_CUTS = 8, 1
"""Refinement pauses when so many rounds together have gained no more."""
COSTLY_REFINEMENT = 3.0
"""After so much effort a single such round will do, since a run may well show that the bound is reached."""
MOST_OVERLOOKED_CORNERS = 4
"""How often it resumes because the exact proof shows a worse corner than the floats saw."""
FIRST_GAP, GAP_ABOVE_A_LIMIT = 3e-4, 1e-3
"""How far below the upper bound a run is sought. Nearer, the polytopes get thin; further, they get many."""
JUST_ABOVE_A_LIMIT = 0.9
"""If that fails, this share of the way down to the limit."""
FIRST_PATIENCE, PATIENCE_AFTER_A_CHANGE = 2.0, 1.15
"""The effort for one search for a run. It doubles whenever the template cannot be tightened."""
SAME_LEVEL = 0.01
"""A search goes on, instead of a new one, if their levels differ by less than this share of the gap."""
RANGE_WEIGHT = 0.1
"""How much the end of a range matters beside the norm, where the tolerance is about the norm alone."""
SHARE_AT_A_VERTEX = 0.01
"""Of a gap below a facet, what is left of it when the search aims at one vertex of that facet instead."""
MOST_AIMS = 3
"""How many of the worst corners one search starts from."""

# Growth from inside

ROUNDS_WITH_SLIDES = 14
"""In the plane, where the state is the error. Slides close nearly all such problems in fewer rounds."""
ROUNDS_BEFORE_CYCLES = 2
"""In the plane otherwise. Growth then tends to creep towards limits that only cycles reach."""
ROUNDS_AFTER_CYCLES = 6
"""Enough for the vertices that new cycles gave to be carried round the boundary."""
ROUNDS_ABOVE_THE_PLANE = ((20, 6), (60, 3), (inf, 1))
"""Up to so many vertices, so many rounds. A hull with many vertices is costly, and seldom closes."""
PLANAR_VERTEX_BITS, SOLID_VERTEX_BITS = 256, 64
"""Longer vertices are passed over at first: near a limit their length doubles at every step."""
VERTEX_BITS_PER_INPUT_BIT = 8
"""Added to those, since a true vertex is a ratio of products of several of the problem's numbers."""
VERTEX_BITS_PER_CORNER = 2
"""Added too, since each vertex of a chain along the boundary is a little longer than the one before."""
ROUNDS_PER_DOUBLING = 3
"""How often that length doubles while vertices are passed over, so that no true one is refused for ever."""
MOST_CELL_GROUPS = 5000
"""Above the plane, how many groups of cells may be kept to slide in from the start."""
MANY_VERTICES = 40
"""From here on, it is cheaper to work on a polygon corner by corner than as a whole."""
VISITS_PER_VERTEX = 8
"""How long one walk along the boundary may be. It must end even if a corner creeps."""

# Growth without hulls

UNION_ROUNDS = 39
"""A union that has not closed by then is creeping."""
PLANAR_PIECES, SOLID_PIECES = 48, 12
"""The cost of a test for cover grows steeply with the number of pieces, above the plane most of all."""
PLANAR_EXTRA_BITS, SOLID_EXTRA_BITS = 1000, 100
"""How much longer than those of the convex set a union's numbers may get before it counts as creeping."""
UNION_HISTORY = 24
"""How many of the words that led to a piece are searched for a period."""

EFFORT_FOR_PLAIN_STEPS, PLAIN_EXTRA_BITS = 0.3, 64
"""How much work they may take, and how much longer their numbers may get."""
SECONDS_A_PLAIN_IMAGE = 1e-4
"""What `Effort` charges on a line. It grows with the square of the dimension."""
SHARE_FOR_AN_EMPTY_IMAGE = 0.2
"""With clamps most moves cannot be taken from a state, and that is quickly seen."""

# Where floats fall short

BITS_OF_A_FLOAT = 53
"""A problem with longer numbers may have detail that floats do not see."""
FAR_ERRORS = 2**14
"""Runs are also sought exactly if the bound is so many times the width of the requests."""
LONGEST_RUN_BITS, STEPS_ALWAYS_AFFORDED = 40_000, 4
"""A run under a carry of many digits is kept so short that its numbers stay within this length."""
WIDENINGS, STEPS_BEFORE_WIDENING = 40, 2
"""How many rounds boxes may grow, and in how many of the first they do not leap."""
NARROWINGS, NARROWED_VERTICES = 24, 64
"""How many rounds an invariant set shrinks, unless one of its polytopes gets more vertices than this."""
WIDENING_BITS, WIDENING_BITS_PER_INPUT_BIT = 4096, 4
"""Either ends once its numbers are longer than these two allow."""
EFFORT_TO_WIDEN, SECONDS_A_WIDENED_IMAGE = 2.0, 1e-4
"""For growing and shrinking together, and what `Effort` charges for an image on a line."""
SECONDS_A_VERTEX = 2e-6
"""What `Effort` charges for a fact, for each vertex of the hull and each axis squared."""
SECONDS_A_PIECE = 5e-5
"""What `Effort` charges for a fact, for each piece of the union and each axis squared."""
SECONDS_A_PREIMAGE = 2e-5
"""What `Effort` charges, for each axis squared."""

# Cycles

CYCLE_SEARCHES = 4
"""After how many enclosures cycles are sought. Later ones differ too little to show new cycles."""
NODES_FOR_A_LANDMARK = 120
"""The way to a landmark must go round its cycle twice before the period shows."""
MISSED_LANDMARKS = 4
"""After so many, the enclosure is too loose for its landmarks to be real."""
LANDMARK_BITS = 20
"""A landmark is a float. It stands for a box that is smaller than the enclosure by this power of two."""
PLANAR_REGION_PROGRAMS, SOLID_REGION_PROGRAMS = 200, 16
"""Linear programs for the region of a cycle. In the plane it is wanted whole; above, a part must do."""
CONE_PROGRAMS = 30
"""Linear programs for the directions in which a loop can push."""
ZIGZAG_PASSES = 32
"""How many passes stand for a slide in several cells, when it is part of a cycle."""
MOST_PASSES = 128
"""The same for a slide in one cell, at most. Every pass is written out in the certificate."""
FEWER_PASSES = (1, 4, 16)
"""What is tried in place of those, once the cycle's region is known."""
PASSES_WORTH_CUTTING = 8
"""Up to here, the linear programs that try it cost more than the passes."""

# Templates. Lengths are in the unit of the frame, which is about the width of the requests.

FIRST_MARGIN, LAST_MARGIN = 1e-9, 1e-3
"""What each offset gets on top, so that it holds in rationals. It grows whenever that test fails."""
MARGIN_GROWTH = 8
FIRST_RADIUS, LAST_RADIUS = 4096.0, 1e10
"""The cap on all offsets. Real palettes reach thousands of times their width; past the last, floats fail."""
RADIUS_GROWTH = 16
ROUNDS_PER_RADIUS = 4
"""Rounds of new normals after which the set is taken to be really larger than the cap."""
MOST_IMPROVEMENTS, MOST_NEWTON_STEPS = 150, 30
"""Each normally ends within a tenth of this. They guard against cycling in rounding noise."""
SECONDS_AN_UNKNOWN = 5e-6
"""What `Effort` charges for a linear system."""
ASCENTS, ASCENT_STEPS = 300, 3
"""From about how many directions the error of greatest norm is sought, and for how many steps."""
REFINED_CORNERS = 12
"""How many of the worst errors ask for normals at once."""
MOST_DOUBTS, DOUBTS_AT_ONCE = 400, 100
"""How many states are explained in one round, and in one batch."""
LEAST_INFLUENCE = 1e-4
"""A state that moves the worst error by less than this share of its own move needs no explanation."""
STRONG_INFLUENCE = 0.05
"""From here on, a facet gets the very normal that it depends on."""
DISTANCE_IN_MARGINS = 20
"""A state that is outside its explanation by less is there because of the margins."""
NEAR_THE_TOP = 0.02
"""Errors within this share of the worst are refined with it, since one of them is likely to be next."""
LEAST_GAIN, LEAST_GAIN_AT_THE_CAPS = 1e-7, 1e-6
"""For normals that are added all round, and for those that are to bring a facet in from its cap."""
LEAST_CROSSING = 0.5
"""A normal that is perpendicular to more edges must keep this share of the one that it stands beside."""
GRADED_CONTACTS = 12
"""Fragments are graded round so many of the places where the worst errors meet a curved border."""
SECONDS_A_FRAGMENT_PAIR = 2e-4
"""What `Effort` charges for making the moves anew after a cut, with all that must then be done again."""
FACES_FROM_DIMENSION = 4
"""From here on, finding normals one by one is slow, and a simplex starts with one for each face."""
SPLITS_AT_ONCE, MOST_FACETS = 3, 12_000
"""Each split adds a node with all normals. More facets than this would take minutes to solve and to check."""
SKETCH_ROUNDS, CORNER_TILT, LANDMARK_PLACES = 6, 1e-4, 7
"""For a planar set's landmarks: rounds of normals, how to tell a facet's ends apart, and equal points."""
OUTLINE_SLACK, CUTS_AT_ONCE = 1e-13, 8
"""How far beyond the worst error a vertex of an outline may lie, and how many are cut off together."""
MOST_OUTLINE_VERTICES, MOST_LISTED_VERTICES, ROWS_LISTED_AT_ONCE = 6000, 6000, 32
"""Past this many vertices an outline is left as it is, and an answer gives inequalities instead."""
FEW_NORMALS = 4
"""If a round finds fewer, the explanations are cross-examined."""
NORMALS_AT_ONCE = 30
"""In one round, or a third of those there are if that is more."""

# The exact backward search. A gap is the share of the present bracket that a witness may leave open.

TINY_GAP = rational(1, 2**22)
"""For a corner that runs only approach: within the default tolerance, but with room to push from."""
SMALL_GAP = rational(1, 64)
"""Wide enough to take in the slack of a template."""
GAPS_BELOW_A_FIXED_POINT = (0, TINY_GAP, SMALL_GAP, rational(1, 2))
"""The corner itself is nearly always real, so it comes first."""
GAPS_ABOVE_A_LIMIT = (rational(1, 2), rational(63, 64))
"""Any run above a limit refutes it, and one with some margin unfolds into a shorter trajectory."""
NODES = 100
"""For one search."""
NODES_FOR_A_CORNER = 20
"""A single point has few predecessors, so it is reached soon or not at all."""
NODES_WHILE_GROWING = 10
"""For searches whose result a later one will probably better."""
STEPS_BEFORE_INTERIM_WITNESSES = 200
"""Rounds times moves. Less growth than this is over before anyone could use a better lower bound."""
NODES_PER_CYCLE = 8
"""A search may try one new cycle for so many nodes of its budget, since each costs linear programs."""
BACKWARD_HISTORY = 32
"""How many of the words that follow a node are searched for a period."""
NODE_VERTICES, NODE_BITS = 24, 100
"""A node with more vertices or longer numbers is replaced by a simpler part of itself."""
ROUNDING_SHARE = rational(1, 2**24)
"""How far a node's vertices are pulled in to make room for rounding them."""
RIM_SHARE = rational(1, 32)
"""How much of the way from its boundary to its centre counts as a polytope's rim."""

# The backward search in floats

WAYPOINTS_AT_ONCE = 12
"""Their programs are solved in one batch. More would be cheaper each, but less to the point."""
SAME_DEPTH = 1e-6
"""Depths that differ by a smaller share count as equal."""
SURVEY_ROUNDS = 3
FIRST_DIRECTIONS, MORE_DIRECTIONS = 5, 8
"""For each dimension, along how many a waypoint's states are sought at first, and in each further round."""
COVER_SHARE, COVER_NOISE = 0.01, 1e-11
"""States count as visited if they are within this share of the room that the level leaves, or of the size."""
LEAST_SIZE, LEAST_RADIUS = 1e-6, 0.01
"""Keep depths finite where the template is a point, or has a start state on its boundary."""
FEW_CELLS = 6
"""Up to so many at a waypoint, each and each pair is tried as a slide. Otherwise only those that meet."""
PASSES_PER_GAP, PASS_EXPONENTS = 8, (8, 24)
"""A slide has enough passes for its strides to be small beside the gap, within these powers of 2."""
EFFORT_TO_POLISH, FAILED_POLISHES, LONGEST_PLAN = 1.5, 3, 300
"""Polishing ends after so much work, so many attempts in vain, or at so many words."""
LEAST_POLISH, LEAST_WORTH, IDLE_TRAVEL = 1e-9, 1e-9, 1e-9
"""Below these, a gain, the worth of a push and the shift of a word are noise."""
CYCLES_AT_ONCE, LONGEST_CYCLE = 4, 40
"""A cycle costs as much as several waypoints."""
LEAST_CYCLE_GAIN = 1e-7
"""Where cycles cannot start from zero, one is tried only if it leads deeper by this share."""
RATE_EXPONENTS = (1, 4, 7, 10, 13)
"""Such a cycle is tried at the rates ½ to these powers. A slower one allows more, but takes more passes."""
WORTH_A_SLOWER_RATE = 1.2
TURNS, SETTLED_TURN = 6, 1e-13
"""How often the aim of a plan is turned to its result, unless that gains less than this share."""
LEAST_PUSH = 1e-8
"""A cycle that moves zero by less is taken not to move it."""
CONTACT = 1e-7
"""A run that comes so near to a curved border is held back by it."""
SLIDE_RATE = rational(1, 2**12)
"""The share of its way that a slide makes in a pass, when it is written as a cycle."""
GUARD_MARGINS = (0, 2.0**-26)
"""If the basis that floats found breaks a guard by a hair, the guards are narrowed by this."""
STURDIER_SLIDES = (2**14, 2**8, 2**4)
"""If that fails too, slides are cut to so many passes."""
SECONDS_A_BLOCK, SECONDS_A_FACET, SECONDS_AN_EXACT_PROGRAM = 4e-5, 1e-5, 0.02
"""What `Effort` charges."""
SECONDS_A_WAYPOINT = 1e-3
UNROLLED_WORDS = 32
"""About how many stand for a cycle inside another."""
RIM, POSTPONED_SHARE = 0.2, 0.25
"""A waypoint whose polytope has been visited but for this rim counts as only so deep."""
DEAD_ENDS = 6
"""How many waypoints of a failed search ask the template for normals or splits."""
MOST_VERTICES, EFFORT_FOR_A_VERTEX, VERTEX_GAP = 64, 1.5, 1e-5
"""To show minimality: how many vertices may need a search of their own, and for each its effort and gap."""

# The forward search

FORWARD_RUNS, AIMS_FOR_A_MOVE, MOST_TRIALS = 40, 3, 400
"""How many runs go on after a step, how often each tries each of its moves, and how many trials in all."""
FORWARD_DIRECTIONS = 12
"""For each dimension after the first, along how many directions records are kept besides the axes."""
WIDEST_TURN = 5.0
"""An aim is turned from outward by between the inverse of this and this many times its length."""
LONGEST_FORWARD_RUN, IDLE_FORWARD_STEPS, LEAST_FORWARD_GAIN = 120, 12, 1e-7
"""The search ends after so many steps, or so many in a row that gain less than this."""
EFFORT_FORWARD = 0.6
SECONDS_A_TRIAL, SECONDS_AN_ENTRY = 4e-6, 2e-8
"""What `Effort` charges for a step, besides its pivots."""

# Climbing. Lengths are in the unit of the frame.

LONG_SET = 4.0
"""Nearer to zero, a run has no need of slow cycles."""
CLIMBING_ROUNDS, CLIMBING_STALLS = 30, 4
"""An ascent ends after so many rounds, or so many in a row that gain nothing."""
LEAST_CLIMB = 0.02
"""A gain counts if it is this share of the way that is left, or of `LONG_SET`."""
HEAD_START = 0.25
"""A run that has got this share of the way to the tip is worth going on from."""
LEAP = 4
"""A run on the way is worth solving exactly if it is so many times as good as the best."""
MOST_TIPS, TIPS_APART = 5, 4.0
"""If a climb fails, the next may go by way of another tip: of so many, which are so far apart."""
BELOW_THE_TIP = (0.6, 0.95)
"""Between these shares of the way, a beam looks for a cycle that can be approached from zero."""
NEAR_THE_TIP = 0.98
"""From below this share of a tip's height, the way on to the corner is hardly worth seeking."""
BEAM_TRIALS, BEAM_STEPS, BEAM_TRAILS = 1000, 16, 12
"""How many steps a beam tries at once, how often in a round, and in how many runs laps are sought."""
BEAM_ENTRIES, FEWEST_BEAM_TRIALS = 400_000, 250
"""It tries fewer if their programs would have more entries than this, as with curved cells."""
BEAM_SQUARES, BEAM_WIDTH = (1 / 4, 1 / 16, 1 / 64), 150
"""The sides of the squares in each of its grids, and how many squares of each keep a state."""
BEAM_TILTS = (1e-4, 3.0)
"""How far a step's aim is turned aside. Slight tilts find the ends of a face that is nearly level."""
BEAM_AGEING = 1
"""A state's chance to be stepped from falls with this power of its age."""
LONGEST_LAP, WIDEST_MISS, SLIGHT_MISS = 20, 0.25, 0.01
"""How many steps a lap may have, by how much it may fail to close, and what is as good as closed."""
FLATTEST_TRAVEL = 30
"""It may go so many times as far across as it gains, besides. A cycle can also travel in a straight line."""
LAPS_AT_ONCE, LAPS_TO_FOLLOW = 16, 8
"""In a round, so many are tried alone, and the best of them with the way that leads there."""
DETOUR_TRAILS, DETOURS_AT_ONCE, WIDEST_DETOUR_MISS, DETOUR_SLOWNESS = 300, 24, 1.0, 3
"""After a stall: from how many runs so many detours are taken, their miss, and a factor on their passes."""
PATIENCES_TO_CLIMB, PATIENCE_BEFORE_CLIMBING = 2, 0.25
"""In a long set: the effort for climbs, and for a backward search before them, in shares of the patience."""
CLIMBING_ROOM = 2.0**-12
"""To refute a limit, cycles must be able to pause at least so far inside their guards."""
RATES_FROM_ZERO = (rational(1, 2**16), rational(1, 2**26))
"""For the first cycle of a chain, if it must have one."""
RATE_RESERVE = 16
"""A cycle is made so many times slower than its lap, which lets it lead further."""
