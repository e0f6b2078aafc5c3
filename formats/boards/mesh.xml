<!-- A mesh of three by three, which holds examples/radio.blif. For the library xc3000. -->
<board name="mesh" max-hops="4">
  <fpga name="a1" type="XC3090"/> <fpga name="a2" type="XC3090"/> <fpga name="a3" type="XC3090"/>
  <fpga name="b1" type="XC3090"/> <fpga name="b2" type="XC3090"/> <fpga name="b3" type="XC3090"/>
  <fpga name="c1" type="XC3090"/> <fpga name="c2" type="XC3090"/> <fpga name="c3" type="XC3090"/>

  <link from="a1" to="a2" wires="35"/> <link from="a2" to="a3" wires="35"/>
  <link from="b1" to="b2" wires="35"/> <link from="b2" to="b3" wires="35"/>
  <link from="c1" to="c2" wires="35"/> <link from="c2" to="c3" wires="35"/>
  <link from="a1" to="b1" wires="35"/> <link from="b1" to="c1" wires="35"/>
  <link from="a2" to="b2" wires="35"/> <link from="b2" to="c2" wires="35"/>
  <link from="a3" to="b3" wires="35"/> <link from="b3" to="c3" wires="35"/>

  <connector name="J1" fpga="a1" wires="40"/>
  <connector name="J2" fpga="c3" wires="40"/>
</board>
