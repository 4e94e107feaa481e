#Name: knot
#Length:  14 
#PageNumber: 2
GGAACCAACCAAGG
((..[[..))..]]
SSHHHHHHSSEEEE
NNNNKKNNNNNNKK
S1 1..2 "GG" 9..10 "CC"
