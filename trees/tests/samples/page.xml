<?xml version="1.0"?>
<!-- made up -->
<p z="1" a="x &amp; y">one
  two<br/><![CDATA[<3]]> &#233;</p>
