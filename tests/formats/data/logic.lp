Maximize
 obj: total + 2 z
Subject To
 def: 2 total - 3 a - b = 1
 band: a + b + c - Rgband = 1
 if1: z = 1 -> a <= 1
 iff: w = 1 <-> a + c = 2
Bounds
 a <= 3
 -1 <= c <= 1
 Rgband <= 3
Generals
 a b c
Binaries
 z w
SOS
 pick: S2:: a:1 c:3 b:2
End
