* Open depots and serve a town from them, for the largest profit.
NAME          DEPOTS
OBJSENSE
    MAX
ROWS
 N  PROFIT
 L  NORTH
 L  SOUTH
 G  TOWN
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    OPEN_N    PROFIT           -30.0   NORTH            -40.0
    OPEN_S    PROFIT           -50.0   SOUTH            -60.0
    MARKER    'MARKER'                 'INTEND'
    SHIP_N    PROFIT             2.0   NORTH              1.0
    SHIP_N    TOWN               1.0
    SHIP_S    PROFIT             1.5   SOUTH              1.0
    SHIP_S    TOWN               1.0
RHS
    RHS       TOWN              50.0   PROFIT           -10.0
RANGES
    RNG       TOWN              30.0
BOUNDS
 BV BND       OPEN_N
 UP BND       OPEN_S             1.0
ENDATA
