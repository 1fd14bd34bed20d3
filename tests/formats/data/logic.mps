OBJSENSE MAX
ROWS
 N obj
 E def
 E band
 L if1
 E iff
COLUMNS
 total obj 1 def 2
 m 'MARKER' 'INTORG'
 z obj 2
 a def -3 band 1
 a if1 1 iff 1
 b def -1 band 1
 c band 1 iff 1
 m 'MARKER' 'INTEND'
 Rgband band -1
RHS
 r def 1 band 1
 r if1 1 iff 2
BOUNDS
 UP v a 3
 PL v b
 LO v c -1
 UP v c 1
 UP v Rgband 3
 BV v w
SOS
 S2 pick
 a 1
 c 3
 b 2
INDICATORS
 IF if1 z 1
 FF iff w 1
ENDATA
