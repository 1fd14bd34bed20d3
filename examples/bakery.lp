\* bakery *\
Maximize
profit: 3 bake_bread + 5.5 bake_cake + 4 bake_pie
Subject To
flour: 2 bake_bread + 3 bake_cake + 2 bake_pie <= 12
oven_hours: bake_bread + 4 bake_cake + 3 bake_pie <= 11
Bounds
 0 <= bake_bread
 0 <= bake_cake
 0 <= bake_pie
Generals
bake_bread
bake_cake
bake_pie
End
