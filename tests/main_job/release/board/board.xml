<board name="row" max-hops="2">
  <fpga name="left" type="iCE40HX1K-TQ144"/>
  <fpga name="middle" type="iCE40HX1K-TQ144"/>
  <fpga name="right" type="iCE40HX1K-TQ144"/>
  <link from="left" to="middle"><wire from="73" to="34"/><wire from="74" to="33"/></link>
  <link from="middle" to="right"><wire from="73" to="34"/><wire from="74" to="33"/></link>
  <connector name="in" fpga="left" ports="a"><pin name="44"/><pin name="45"/></connector>
  <connector name="out" fpga="right" ports="y"><pin name="95"/><pin name="96"/></connector>
  <clock port="clk"><pin fpga="left" name="21"/><pin fpga="middle" name="21"/><pin fpga="right" name="21"/></clock>
</board>
