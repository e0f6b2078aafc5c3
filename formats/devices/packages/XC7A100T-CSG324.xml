<!-- From the database of Project X-Ray (CC0). -->
<package name="XC7A100T-CSG324" family="xc7" die="xc7a100t" footprint="csg324" speed="1" clock="P17 P15 D15
    H16 B8 C11 T5 N5 E3 F4 N15 T14 E15 F15 C9 A10 R3 P4 D5 E2" config="K17 K18 L14 M14 L15 L16 L13"
    dedicated="J10 K9">
  <bank name="0" pins="J10 K9"/>
  <bank name="14" vref="M13 U11" pins="R11 K17/K18 L14/M14 L15/L16 L18/M18 R12/R13 L13/M13 R18/T18 N14/P14
      N17/P18 M16/M17 N15/N16 P17/R17 P15/R15 T14/T15 R16/T16 V15/V16 U17/U18 U16/V17 T11/U11 U12/V12 V10/V11
      U14/V14 T13/U13 T9/T10 R10"/>
  <bank name="15" vref="D13 H15" pins="G13 D14/C14 B13/B14 C12/B12 B11/A11 F13/F14 D12/D13 B16/B17 A15/A16
      A13/A14 B18/A18 E15/E16 D15/C15 H16/G16 F15/F16 H14/G14 E17/D17 K13/J13 H17/G17 J14/H15 C16/C17 E18/D18
      G18/F18 J17/J18 K15/J15 K16"/>
  <bank name="16" vref="D9 D10" pins="D9 C9/B9 B8/A8 C11/C10 A10/A9 D10"/>
  <bank name="34" vref="L5 R5" pins="K6 L1/M1 K3/L3 N2/N1 M3/M2 K5/L4 L6/L5 U1/V1 U4/U3 U2/V2 V5/V4 R3/T3
      T5/T4 N5/P5 P4/P3 P2/R2 M4/N4 R1/T1 M6/N6 R6/R5 V7/V6 U9/V9 U7/U6 R7/T6 R8/T8 U8"/>
  <bank name="35" vref="D7 F6" pins="F5 C6/C5 B7/B6 A6/A5 D8/C7 E6/E5 E7/D7 C4/B4 A4/A3 B1/A1 B3/B2 D5/D4
      E3/D3 F4/F3 E2/D2 H2/G2 C2/C1 H1/G1 F1/E1 G6/F6 G4/G3 J4/H4 J3/J2 K2/K1 H6/H5 J5"/>
  <kind name="high-range" banks="14 15 16 34 35"/>
  <kind name="high-performance"/>
  <kind name="receive-p"/>
  <kind name="receive-n"/>
  <kind name="transmit-p"/>
  <kind name="transmit-n"/>
  <kind name="reference-clock-p"/>
  <kind name="reference-clock-n"/>
  <needs cell="XADC" port="VP" pins="J10"/>
  <needs cell="XADC" port="VAUXP[0]" pins="D14"/>
  <needs cell="XADC" port="VAUXP[1]" pins="C12"/>
  <needs cell="XADC" port="VAUXP[2]" pins="B16"/>
  <needs cell="XADC" port="VAUXP[3]" pins="A13"/>
  <needs cell="XADC" port="VAUXP[4]" pins="C6"/>
  <needs cell="XADC" port="VAUXP[5]" pins="A6"/>
  <needs cell="XADC" port="VAUXP[6]" pins="C4"/>
  <needs cell="XADC" port="VAUXP[7]" pins="B1"/>
  <needs cell="XADC" port="VAUXP[8]" pins="B13"/>
  <needs cell="XADC" port="VAUXP[9]" pins="F13"/>
  <needs cell="XADC" port="VAUXP[10]" pins="A15"/>
  <needs cell="XADC" port="VAUXP[11]" pins="B18"/>
  <needs cell="XADC" port="VAUXP[12]" pins="B7"/>
  <needs cell="XADC" port="VAUXP[13]" pins="E6"/>
  <needs cell="XADC" port="VAUXP[14]" pins="A4"/>
  <needs cell="XADC" port="VAUXP[15]" pins="B3"/>
  <needs cell="XADC" port="VN" pins="K9"/>
  <needs cell="XADC" port="VAUXN[0]" pins="C14"/>
  <needs cell="XADC" port="VAUXN[1]" pins="B12"/>
  <needs cell="XADC" port="VAUXN[2]" pins="B17"/>
  <needs cell="XADC" port="VAUXN[3]" pins="A14"/>
  <needs cell="XADC" port="VAUXN[4]" pins="C5"/>
  <needs cell="XADC" port="VAUXN[5]" pins="A5"/>
  <needs cell="XADC" port="VAUXN[6]" pins="B4"/>
  <needs cell="XADC" port="VAUXN[7]" pins="A1"/>
  <needs cell="XADC" port="VAUXN[8]" pins="B14"/>
  <needs cell="XADC" port="VAUXN[9]" pins="F14"/>
  <needs cell="XADC" port="VAUXN[10]" pins="A16"/>
  <needs cell="XADC" port="VAUXN[11]" pins="A18"/>
  <needs cell="XADC" port="VAUXN[12]" pins="B6"/>
  <needs cell="XADC" port="VAUXN[13]" pins="E5"/>
  <needs cell="XADC" port="VAUXN[14]" pins="A3"/>
  <needs cell="XADC" port="VAUXN[15]" pins="B2"/>
</package>
