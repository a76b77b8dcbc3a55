image: 1.png
mode: trinary
resolution: 0.05
origin: [-4.1, -24.1, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
