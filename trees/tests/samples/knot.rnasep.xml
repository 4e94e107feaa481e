<rnaml>
<rna name="knot">
<translation-table scheme-length="14"/>
<sequence><data>
GGAACCAACCAAGG
</data></sequence>
<structure>
<base-pair _5p-base-num="1" _3p-base-num="10"/>
<base-pair _5p-base-num="2" _3p-base-num="9"/>
<base-pair _5p-base-num="5" _3p-base-num="14"/>
<base-pair _5p-base-num="6" _3p-base-num="13"/>
</structure>
</rna>
</rnaml>
