<!-- From the database of Project X-Ray (CC0). -->
<package name="XC7A200T-FBG484" family="xc7" die="xc7a200t" footprint="fbg484" speed="1" clock="W11 V13 W19
    Y18 J19 K18 D17 C18 V4 R4 H4 K4 Y11 U15 U20 V18 J20 L19 B17 E19 Y4 T5 H3 L3" config="P22 R22 P21 R21 U22
    V22 T19" dedicated="L10 M9 A4 A6 A8 A10 B4 B6 B8 B10 C5 C7 C9 C11 D5 D7 D9 D11 E6 E10 F6 F10">
  <bank name="0" pins="L10 M9"/>
  <bank name="13" vref="Y14" pins="Y17 Y16/AA16 AB16/AB17 AA13/AB13 AA15/AB15 Y13/AA14 W14/Y14 AB11/AB12
      AA9/AB10 AA10/AA11 V10/W10 Y11/Y12 W11/W12 V13/V14 U15/V15 T14/T15 W15/W16 T16/U16"/>
  <bank name="14" vref="T20 R14" pins="P20 P22/R22 P21/R21 U22/V22 T21/U21 P19/R19 T19/T20 W21/W22 AA20/AA21
      Y21/Y22 AB21/AB22 U20/V20 W19/W20 Y18/Y19 V18/V19 AA19/AB20 V17/W17 AA18/AB18 U17/U18 P14/R14 R18/T18
      N17/P17 P15/R16 N13/N14 P16/R17 N15"/>
  <bank name="15" vref="H18 K14" pins="J16 H13/G13 G15/G16 J14/H14 G17/G18 J15/H15 H17/H18 J22/H22 H20/G20
      K21/K22 M21/L21 J20/J21 J19/H19 K18/K19 L19/L20 N22/M22 M18/L18 N18/N19 N20/M20 K13/K14 M13/L13 K17/J17
      L14/L15 L16/K16 M15/M16 M17"/>
  <bank name="16" vref="D15 C20" pins="F15 F13/F14 F16/E17 C14/C15 E13/E14 E16/D16 D14/D15 B15/B16 C13/B13
      A15/A16 A13/A14 B17/B18 D17/C17 C18/C19 E19/D19 F18/E18 B20/A20 A18/A19 F19/F20 D20/C20 C22/B22 B21/A21
      E22/D22 E21/D21 G21/G22 F21"/>
  <bank name="216" pins="A4 A6 A8 A10 B4 B6 B8 B10 C5 C7 C9 C11 D5 D7 D9 D11 E6 E10 F6 F10"/>
  <bank name="34" vref="V3 W7" pins="T3 T1/U1 U2/V2 R3/R2 W2/Y2 W1/Y1 U3/V3 AA1/AB1 AB3/AB2 Y3/AA3 AA5/AB5
      Y4/AA4 V4/W4 R4/T4 T5/U5 W6/W5 U6/V5 R6/T6 Y6/AA6 V7/W7 AB7/AB6 V9/V8 AA8/AB8 Y8/Y7 W9/Y9 U7"/>
  <bank name="35" vref="E3 N3" pins="F4 B1/A1 C2/B2 E1/D1 E2/D2 G1/F1 F3/E3 K1/J1 H2/G2 K2/J2 J5/H5 H3/G3
      H4/G4 K4/J4 L3/K3 M1/L1 M3/M2 K6/J6 L5/L4 N4/N3 R1/P1 P5/P4 P2/N2 M6/M5 P6/N5 L6"/>
  <kind name="high-range" banks="13 14 15 16 34 35"/>
  <kind name="high-performance"/>
  <kind name="receive-p" pins="B8 B10 D9 D11"/>
  <kind name="receive-n" pins="A8 A10 C9 C11"/>
  <kind name="transmit-p" pins="B4 B6 D5 D7"/>
  <kind name="transmit-n" pins="A4 A6 C5 C7"/>
  <kind name="reference-clock-p" pins="F6 F10"/>
  <kind name="reference-clock-n" pins="E6 E10"/>
  <group kind="transceiver" pins="A4 A8 B4 B8"/>
  <group kind="transceiver" pins="C5 C11 D5 D11"/>
  <group kind="transceiver" pins="A6 A10 B6 B10"/>
  <group kind="transceiver" pins="C7 C9 D7 D9"/>
  <group kind="transceiver" pins="E6 F6"/>
  <group kind="transceiver" pins="E10 F10"/>
  <needs cell="XADC" port="VP" pins="L10"/>
  <needs cell="XADC" port="VAUXP[0]" pins="H13"/>
  <needs cell="XADC" port="VAUXP[1]" pins="J14"/>
  <needs cell="XADC" port="VAUXP[2]" pins="J22"/>
  <needs cell="XADC" port="VAUXP[3]" pins="K21"/>
  <needs cell="XADC" port="VAUXP[4]" pins="B1"/>
  <needs cell="XADC" port="VAUXP[5]" pins="E1"/>
  <needs cell="XADC" port="VAUXP[6]" pins="K1"/>
  <needs cell="XADC" port="VAUXP[7]" pins="K2"/>
  <needs cell="XADC" port="VAUXP[8]" pins="G15"/>
  <needs cell="XADC" port="VAUXP[9]" pins="J15"/>
  <needs cell="XADC" port="VAUXP[10]" pins="H20"/>
  <needs cell="XADC" port="VAUXP[11]" pins="M21"/>
  <needs cell="XADC" port="VAUXP[12]" pins="C2"/>
  <needs cell="XADC" port="VAUXP[13]" pins="G1"/>
  <needs cell="XADC" port="VAUXP[14]" pins="H2"/>
  <needs cell="XADC" port="VAUXP[15]" pins="J5"/>
  <needs cell="XADC" port="VN" pins="M9"/>
  <needs cell="XADC" port="VAUXN[0]" pins="G13"/>
  <needs cell="XADC" port="VAUXN[1]" pins="H14"/>
  <needs cell="XADC" port="VAUXN[2]" pins="H22"/>
  <needs cell="XADC" port="VAUXN[3]" pins="K22"/>
  <needs cell="XADC" port="VAUXN[4]" pins="A1"/>
  <needs cell="XADC" port="VAUXN[5]" pins="D1"/>
  <needs cell="XADC" port="VAUXN[6]" pins="J1"/>
  <needs cell="XADC" port="VAUXN[7]" pins="J2"/>
  <needs cell="XADC" port="VAUXN[8]" pins="G16"/>
  <needs cell="XADC" port="VAUXN[9]" pins="H15"/>
  <needs cell="XADC" port="VAUXN[10]" pins="G20"/>
  <needs cell="XADC" port="VAUXN[11]" pins="L21"/>
  <needs cell="XADC" port="VAUXN[12]" pins="B2"/>
  <needs cell="XADC" port="VAUXN[13]" pins="F1"/>
  <needs cell="XADC" port="VAUXN[14]" pins="G2"/>
  <needs cell="XADC" port="VAUXN[15]" pins="H5"/>
</package>
