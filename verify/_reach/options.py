"""The tuning values of the search. They bear on how fast and how tight an answer is, never on its truth."""

from math import inf

from .._geometry.vectors import rational

# Curved cells

RESOLUTIONS = (1, 2, 4, 8, 16)
"""Into how many slabs along each axis a union's polytopes are cut, in turn."""
MOST_MOVES_TO_REFINE = 200
"""Of moves times dimensions. The next resolution has several times as many, and would take minutes."""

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

# Templates

MOST_ENCLOSURES = 39
"""Each has up to a quarter more normals than the last, so later ones are out of reach anyway."""
REFINED_CORNERS = 10
"""How many of an enclosure's worst errors ask for normals at once."""
STEADY_GAIN = rational(1, 512)
"""An enclosure that gains less than this share on the last is close enough for witnesses to be sought."""
STALLED_ENCLOSURES = 3
"""Refinement ends when so many together have gained next to nothing, which is the larger of these two:"""
STALLED_SHARE_OF_TOLERANCE, STALLED_GAIN = rational(1, 8), rational(1, 2**44)

# The backward search. A gap is the share of the present bracket that a witness may leave open.

TINY_GAP = rational(1, 2**22)
"""For a corner that runs only approach: within the default tolerance, but with room to push from."""
SMALL_GAP = rational(1, 64)
"""Wide enough to take in the slack of a template."""
GAPS_BELOW_A_FIXED_POINT = (0, TINY_GAP, SMALL_GAP, rational(1, 2))
"""The corner itself is nearly always real, so it comes first."""
GAPS_TO_FALL_BACK_ON = (rational(1, 2), rational(7, 8))
"""When the tolerance is out of reach, any progress is welcome."""
GAPS_ABOVE_A_LIMIT = (rational(1, 2), rational(63, 64))
"""Any run above a limit refutes it, and one with some margin unfolds into a shorter trajectory."""
NODES, NODES_ABOVE_THE_PLANE = 100, 50
"""For one search. Above the plane a node costs far more."""
NODES_FOR_A_CORNER = 20
"""A single point has few predecessors, so it is reached soon or not at all."""
NODES_EARLY, NODES_WHILE_GROWING = 40, 10
"""For searches whose result a later one will probably better."""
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
