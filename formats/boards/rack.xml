<!-- Two cards of two FPGAs. A link between groups has a delay of 20 unless it says. For the library xc3000. -->
<board name="rack">
  <group name="upper">
    <fpga name="u0" type="XC3090"/>
    <fpga name="u1" type="XC3090"/>
    <link from="u0" to="u1" wires="80"/>
    <connector name="front" fpga="u0" wires="32"/>
  </group>
  <group name="lower">
    <fpga name="l0" type="XC3090"/>
    <fpga name="l1" type="XC3090"/>
    <link from="l0" to="l1" wires="80" delay="8"/>
  </group>
  <link from="u0" to="l0" wires="24"/>
  <link from="u1" to="l1" wires="48"/>
</board>
