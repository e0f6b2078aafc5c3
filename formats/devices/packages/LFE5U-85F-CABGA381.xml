<!-- From the database of Project Trellis (CC0). -->
<package name="LFE5U-85F-CABGA381" family="ecp5" die="85k" footprint="CABGA381" clock="A10 B11 D11 B12 J19 J20
    L20 L19 G2 H2 G3 F2" config="R1 T1 U1 V1 W1 Y2 V2 W2 T2 U2 R2 R3 T3">
  <bank name="0" pins="A6/B6 E6/D6 E7/D7 C6/C7 E8/D8 C8/B8 A7/A8 D9/E9 C9 D10/E10 B9/C10 A9/B10 A10/A11
      B11/C11"/>
  <bank name="1" pins="D11/E11 B12/C12 D12/E12 A12/A13 B13/C13 D13/E13 A14/C14 D14/E14 A15 B15/C15 D15/E15
      A16/B16 C16/D16 B17/C17 A17/B18 A18/B19 A19/B20"/>
  <bank name="2" vref="D20" pins="C18/D17 E16/F16 D18/E17 E18/F18 F17/G18 G16/H16 H18/H17 J17/J16 K16/K17
      C20/D19 D20/E19 E20/F19 F20/G20 G19/H20 J18/K18 J19/K19 J20/K20"/>
  <bank name="3" vref="P16" pins="L20/M20 L19/M19 L16/L17 L18/M18 N16/M17 N18/P17 N17/P16 R16/R17 T16 N19/N20
      P19/P18 P20/R20 T20/U20 T19/R18 U19/T18 U18/U17 U16/T17"/>
  <bank name="6" vref="K5" pins="G2/F1 H2/G1 J4/J5 J3/K3 K2/J1 H1/K1 K4/K5 L4/L5 M5 M4/N5 N4/P5 N3/M3 L3/L2
      N2/M1 L1/N1 P1/P2 P3/P4"/>
  <bank name="7" vref="B2" pins="A4/A5 B5/C5 C4/B4 A3/B3 E4/D5 C3/D3 F4/E3 E5/F5 A2/B1 B2/C2 C1/D1 D2/E1 H4/G5
      H5/H3 G3/F3 F2/E2"/>
  <bank name="8" pins="R1/T1 U1/V1 W1/Y2 V2/W2 T2/U2 R2/R3 T3"/>
  <kind name="top" banks="0 1"/>
  <kind name="bottom" banks="8"/>
  <kind name="side" banks="2 3 6 7"/>
  <kind name="side-true" pins="C18 E16 D18 E18 F17 G16 H18 J17 K16 C20 D20 E20 F20 G19 J18 J19 J20 L20 L19 L16
      L18 N16 N18 N17 R16 T16 N19 P19 P20 T20 T19 U19 U18 U16 G2 H2 J4 J3 K2 H1 K4 L4 M5 M4 N4 N3 L3 N2 L1 P1
      P3 A4 B5 C4 A3 E4 C3 F4 E5 A2 B2 C1 D2 H4 H5 G3 F2"/>
  <kind name="true-lvds" pins="C18 D18 F17 H18 K16 C20 E20 G19 J19 L20 L16 N16 N17 T16 N19 P20 T19 U18 G2 J4
      K2 K4 M5 M4 N3 N2 P1 A4 C4 E4 F4 A2 C1 H4 G3"/>
  <kind name="strobe" pins="F17 K16 G19 N16 T16 T19 K2 M5 N2 E4 H4"/>
  <kind name="edge-clock" pins="J19 J20 L20 L19 G2 H2 G3 F2"/>
  <group kind="side" banks="2 3"/>
  <group kind="side" banks="6 7"/>
  <group kind="edge" banks="2 3"/>
  <group kind="edge" banks="6 7"/>
  <group kind="dqs" pins="C18 D17 E16 F16 D18 E17 E18 F18 F17 G18 G16 H16 H18 H17 J17 J16"/>
  <group kind="dqs" pins="K16 K17"/>
  <group kind="dqs" pins="C20 D19 D20 E19 E20 F19 F20 G20 G19 H20 J18 K18 J19 K19 J20 K20"/>
  <group kind="dqs" pins="L20 M20 L19 M19 L16 L17 L18 M18 N16 M17 N18 P17 N17 P16 R16 R17"/>
  <group kind="dqs" pins="T16"/>
  <group kind="dqs" pins="N19 N20 P19 P18 P20 R20 T20 U20 T19 R18 U19 T18 U18 U17 U16 T17"/>
  <group kind="dqs" pins="G2 F1 H2 G1 J4 J5 J3 K3 K2 J1 H1 K1 K4 K5 L4 L5"/>
  <group kind="dqs" pins="M5"/>
  <group kind="dqs" pins="M4 N5 N4 P5 N3 M3 L3 L2 N2 M1 L1 N1 P1 P2 P3 P4"/>
  <group kind="dqs" pins="A4 A5 B5 C5 C4 B4 A3 B3 E4 D5 C3 D3 F4 E3 E5 F5"/>
  <group kind="dqs" pins="A2 B1 B2 C2 C1 D1 D2 E1 H4 G5 H5 H3 G3 F3 F2 E2"/>
</package>
