<!-- Three FPGAs in a row, with the inputs at one end and the outputs at the other. For the library xc3000. -->
<board name="chain">
  <fpga name="left" type="XC3090"/>
  <fpga name="middle" type="XC3090"/>
  <fpga name="right" type="XC3090"/>
  <link from="left" to="middle" wires="70"/>
  <link from="middle" to="right" wires="70"/>
  <connector name="J1" fpga="left" wires="60"/>
  <connector name="J2" fpga="right" wires="60" ports="out* q* meter"/>
</board>
