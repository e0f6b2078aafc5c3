<!-- From the chip database of Project IceStorm (ISC licence). -->
<package name="iCE40HX8K-CT256" family="ice40" die="hx8k" footprint="ct256" clock="H11 J3 C8 K9 G1 H16 R9 F7"
    config="P12 P11 R11 R12">
  <bank name="0" pins="C3/D3 E5/D4 B3/C4 C5/A1 D5/A2 B4 E6/B5 A5/D6 A6/D7 C6/B6 B7/C7 A7 B8 D8 B9/F7 C8/F9 A9
      D9/E9 C9/D10 A11/A10 C10/B11 B10/B12 D11/C11 E10/B13 A15/A16 C13 E11/C12 B14/D13 B15/C14"/>
  <bank name="1" pins="R14/R15 P14/P15 P16/M13 M14/L12 N16/L13 L14/K12 M16/J10 M15 J11 L16/K13 K14/J15 K15
      K16/J14 J12 J13/J16 H13/H11 H16/H14 G16/H12 G15/G10 F16/G11 F15/G14 E16/G13 D16/G12 F14/F12 D15/F11 E14
      C16/F13 B16/E13 D14"/>
  <bank name="2" pins="N6/T1 P4/R2 N5/T2 P5/R3 R5/T3 R4 M7 N7/P6 M8/T5 R6 P8/T6 L9/T7 T8/P7 N9/T9 M9/R9 K9/P9
      R10/L10 P10/N10 T10/T11 T15 T14/M11 T13 N12/L11 T16/M12 R16 K11/P13"/>
  <bank name="3" pins="N4/R1 M5/P2 M4/P1 N3/L5 M3/M6 N2/L7 M2/K5 L3/L6 M1/K4 L1/L4 K3/K1 J1/J2 H1/J3 G1/J5
      H2/J4 G2/H4 F1/H6 F2/H3 F3/G3 E2/H5 E3/G4 D1/G5 D2/F4 C2/C1 B1/F5 B2/E4"/>
  <bank name="SPI" pins="P12/P11 R11/R12"/>
  <kind name="lvds-input" banks="3"/>
  <needs cell="SB_GB_IO" port="PACKAGE_PIN" pins="H11 J3 C8 K9 G1 H16 R9 F7"/>
  <needs cell="SB_PLL40_*PAD" port="PACKAGEPIN" pins="R9 F7"/>
  <blocks cell="SB_PLL40_*" pins="R9"/>
  <blocks cell="SB_PLL40_*" pins="F7"/>
  <blocks cell="SB_PLL40_2*" pins="K9"/>
  <blocks cell="SB_PLL40_2*" pins="C8"/>
  <link-buffers sites="X16/Y0/gb X17/Y0/gb" unless="SB_PLL40_* SB_GB_IO"/>
</package>
