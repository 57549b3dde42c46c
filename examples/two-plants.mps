* Two plants meet a demand of 10. Plant a needs its switch, plant b is off or makes 2 to 6, and a rebate is a curve through three points.
NAME          two-plants
OBJSENSE
    MIN
ROWS
 N  cost
 E  demand
 L  idle
 E  curve
 G  rebate
 L  noise
COLUMNS
    a         cost      1.0            demand    1.0
    a         idle      1.0
    b         cost      2.0            demand    1.0
    b         rebate    1.0
    MARKER    'MARKER'                 'INTORG'
    on        cost      3.0
    MARKER    'MARKER'                 'INTEND'
    w0        curve     1.0
    w1        curve     1.0            rebate    -3.0
    w2        cost      -3.0           curve     1.0
    w2        rebate    -6.0
RHS
    RHS       demand    10.0           curve     1.0
    RHS       noise     100.0          cost      -5.0
RANGES
    RNG       rebate    8.0
BOUNDS
 UP BND       a         8.0
 LO BND       b         2.0
 SC BND       b         6.0
 BV BND       on
SOS
 S2 points
    w0        1
    w1        2
    w2        3
QUADOBJ
    a         a         1.0
    b         b         1.0
QCMATRIX      noise
    a         a         1.0
    a         b         0.5
    b         a         0.5
    b         b         1.0
INDICATORS
 IF idle      on        0
ENDATA
