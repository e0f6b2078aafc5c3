<!-- Three real parts in a row, with every pin named. For the library ice40. -->
<board name="lights">
  <fpga name="left" type="iCE40HX1K-TQ144"/>
  <fpga name="middle" type="iCE40HX1K-TQ144"/>
  <fpga name="right" type="iCE40HX1K-TQ144"/>
  <link from="left" to="middle">
    <wire from="73" to="34"/> <wire from="74" to="33"/> <wire from="75" to="32"/> <wire from="76" to="31"/>
  </link>
  <link from="middle" to="right">
    <wire from="73" to="34"/> <wire from="74" to="33"/> <wire from="75" to="32"/> <wire from="76" to="31"/>
  </link>
  <connector name="switch" fpga="left">
    <pin name="44" port="button"/>
  </connector>
  <connector name="leds" fpga="right" ports="led">
    <pin name="95"/> <pin name="96"/> <pin name="97"/> <pin name="98"/>
  </connector>
  <clock port="clk">
    <pin fpga="left" name="21"/> <pin fpga="middle" name="21"/> <pin fpga="right" name="21"/>
  </clock>
</board>
