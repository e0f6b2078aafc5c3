<!-- Four FPGAs in a ring. With no connector, ports take the pins that links leave. For the library xc3000. -->
<board name="ring" max-hops="2">
  <fpga name="north" type="XC3090"/>
  <fpga name="east" type="XC3064"/>
  <fpga name="south" type="XC3090"/>
  <fpga name="west" type="XC3064"/>
  <link from="north" to="east" wires="48"/>
  <link from="east" to="south" wires="48"/>
  <link from="south" to="west" wires="48"/>
  <link from="west" to="north" wires="48"/>
</board>
