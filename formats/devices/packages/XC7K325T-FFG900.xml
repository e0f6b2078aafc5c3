<!-- From the database of Project X-Ray (CC0). -->
<package name="XC7K325T-FFG900" family="xc7" die="xc7k325t" footprint="ffg900" speed="2" clock="AD23 AF22 AB27
    AG29 T26 U27 L25 K28 C25 D27 F20 D17 G13 D12 AF17 AD18 AD12 AG10 AF6 AH4 AE23 AG24 AD27 AE28 R28 T25 L26
    M28 D26 E28 F21 E19 H14 F12 AF18 AD17 AE11 AE10 AE5 AH6" config="P24 R25 R20 R21 R23 R24 U19"
    dedicated="R15 T14 T2 V6 T1 V5 U4 W4 U3 R8 W3 R7 U7 U8 V2 Y6 V1 Y5 Y2 AA4 Y1 AA3 L4 M6 L3 M5 M2 P6 M1 L8
    P5 L7 N7 N8 N4 R4 N3 R3 P2 T6 P1 T5 F2 F6 F1 F5 H2 G4 H1 G8 G3 G7 J7 J8 J4 H6 J3 H5 K2 K6 K1 K5 A4 A8 A3
    A7 B2 B6 B1 C8 B5 C7 E7 E8 C4 D6 C3 D5 D2 E4 D1 E3">
  <bank name="0" pins="R15 T14"/>
  <bank name="115" pins="T2 V6 T1 V5 U4 W4 U3 R8 W3 R7 U7 U8 V2 Y6 V1 Y5 Y2 AA4 Y1 AA3"/>
  <bank name="116" pins="L4 M6 L3 M5 M2 P6 M1 L8 P5 L7 N7 N8 N4 R4 N3 R3 P2 T6 P1 T5"/>
  <bank name="117" pins="F2 F6 F1 F5 H2 G4 H1 G8 G3 G7 J7 J8 J4 H6 J3 H5 K2 K6 K1 K5"/>
  <bank name="118" pins="A4 A8 A3 A7 B2 B6 B1 C8 B5 C7 E7 E8 C4 D6 C3 D5 D2 E4 D1 E3"/>
  <bank name="12" vref="AB20 AF21" pins="Y20 Y23/Y24 Y21/AA21 AB22/AB23 AA22/AA23 AC20/AC21 AA20/AB20
      AB24/AC25 AC22/AD22 AC24/AD24 AD21/AE21 AE23/AF23 AD23/AE24 AF22/AG23 AG24/AH24 AJ24/AK25 AE25/AF25
      AK23/AK24 AG25/AH25 AF20/AF21 AG22/AH22 AJ22/AJ23 AG20/AH20 AH21/AJ21 AK20/AK21 AE20"/>
  <bank name="13" vref="AB25 AD26" pins="Y25 Y26/AA26 W27/W28 Y28/AA28 W29/Y29 AA27/AB28 AA25/AB25 AC29/AC30
      Y30/AA30 AD29/AE29 AB29/AB30 AD27/AD28 AB27/AC27 AG29/AH29 AE28/AF28 AK29/AK30 AE30/AF30 AJ28/AJ29
      AG30/AH30 AC26/AD26 AJ27/AK28 AG27/AG28 AH26/AH27 AF26/AF27 AJ26/AK26 AE26"/>
  <bank name="14" vref="U20 V20" pins="R19 P24/R25 R20/R21 R23/R24 T20/T21 T22/T23 U19/U20 P29/R29 P27/P28
      R30/T30 P26/R26 R28/T28 T26/T27 U27/U28 T25/U25 U29/U30 V26/V27 V29/V30 V25/W26 V19/V20 W23/W24 U22/U23
      V21/V22 U24/V24 W21/W22 W19"/>
  <bank name="15" vref="L20 N20" pins="M19 J23/J24 L22/L23 K23/K24 L21/K21 J21/J22 M20/L20 J29/H29 J27/J28
      L30/K30 K26/J26 L26/L27 L25/K25 K28/K29 M28/L28 M29/M30 N27/M27 N29/N30 N25/N26 N19/N20 N21/N22 P23/N24
      P21/P22 M24/M25 M22/M23 P19"/>
  <bank name="16" vref="G24 H25" pins="F23 B23/A23 E23/D23 F25/E25 E24/D24 F26/E26 G23/G24 B27/A27 C24/B24
      B28/A28 A25/A26 D26/C26 C25/B25 D27/C27 E28/D28 C29/B29 D29/C30 B30/A30 E29/E30 H24/H25 G28/F28 G27/F27
      G29/F30 H26/H27 H30/G30 G25"/>
  <bank name="17" vref="K20 B20" pins="G19 K18/J18 H20/G20 J17/H17 J19/H19 L17/L18 K19/K20 H21/H22 D21/C21
      G22/F22 D22/C22 F21/E21 F20/E20 D17/D18 E19/D19 D16/C16 G18/F18 C17/B17 G17/F17 C20/B20 A16/A17 A20/A21
      B18/A18 B22/A22 C19/B19 E18"/>
  <bank name="18" vref="K11 E16" pins="G12 L16/K16 L15/K15 L12/L13 K13/J13 K14/J14 L11/K11 H15/G15 J11/J12
      J16/H16 H11/H12 H14/G14 G13/F13 D12/D13 F12/E13 C12/B12 F11/E11 A11/A12 D11/C11 F15/E16 E14/E15 D14/C14
      B13/A13 C15/B15 B14/A15 F16"/>
  <bank name="32" max-volts="1.8" vref="AF16 AE14" pins="Y14 AK16/AK15 AG15/AH15 AH16/AJ16 AF15/AG14 AH17/AJ17
      AE16/AF16 AJ19/AK19 AG19/AH19 AJ18/AK18 AD19/AE19 AF18/AG18 AF17/AG17 AD18/AE18 AD17/AD16 Y19/Y18
      AA18/AB18 AB19/AC19 AB17/AC17 AE15/AE14 AA15/AB15 AC16/AC15 AC14/AD14 AA17/AA16 Y16/Y15 AB14"/>
  <bank name="33" max-volts="1.8" vref="AB13 AF13" pins="Y13 AA12/AB12 AA8/AB8 AB9/AC9 Y11/Y10 AA11/AA10
      AA13/AB13 AB10/AC10 AD8/AE8 AC12/AC11 AD9/AE9 AE11/AF11 AD12/AD11 AG10/AH10 AE10/AF10 AJ9/AK9 AG9/AH9
      AK11/AK10 AH11/AJ11 AE13/AF13 AK14/AK13 AH14/AJ14 AJ13/AJ12 AF12/AG12 AG13/AH12 AD13"/>
  <bank name="34" max-volts="1.8" vref="AD7 AG8" pins="AC6 AD4/AD3 AC2/AC1 AD2/AD1 AC5/AC4 AD6/AE6 AC7/AD7
      AF3/AF2 AE1/AF1 AG4/AG3 AE4/AE3 AE5/AF5 AF6/AG5 AH4/AJ4 AH6/AH5 AG2/AH1 AH2/AJ2 AJ1/AK1 AJ3/AK3 AF8/AG8
      AF7/AG7 AH7/AJ7 AJ6/AK6 AJ8/AK8 AK5/AK4 AB7"/>
  <kind name="high-range" banks="12 13 14 15 16 17 18"/>
  <kind name="high-performance" banks="32 33 34"/>
  <kind name="receive-p" pins="V6 W4 Y6 AA4 M6 P6 R4 T6 F6 G4 H6 K6 A8 B6 D6 E4"/>
  <kind name="receive-n" pins="V5 W3 Y5 AA3 M5 P5 R3 T5 F5 G3 H5 K5 A7 B5 D5 E3"/>
  <kind name="transmit-p" pins="T2 U4 V2 Y2 L4 M2 N4 P2 F2 H2 J4 K2 A4 B2 C4 D2"/>
  <kind name="transmit-n" pins="T1 U3 V1 Y1 L3 M1 N3 P1 F1 H1 J3 K1 A3 B1 C3 D1"/>
  <kind name="reference-clock-p" pins="R8 U8 L8 N8 G8 J8 C8 E8"/>
  <kind name="reference-clock-n" pins="R7 U7 L7 N7 G7 J7 C7 E7"/>
  <group kind="transceiver" pins="Y2 AA4 Y1 AA3"/>
  <group kind="transceiver" pins="P2 T6 P1 T5"/>
  <group kind="transceiver" pins="K2 K6 K1 K5"/>
  <group kind="transceiver" pins="D2 E4 D1 E3"/>
  <group kind="transceiver" pins="V2 Y6 V1 Y5"/>
  <group kind="transceiver" pins="N4 R4 N3 R3"/>
  <group kind="transceiver" pins="J4 H6 J3 H5"/>
  <group kind="transceiver" pins="C4 D6 C3 D5"/>
  <group kind="transceiver" pins="U4 W4 U3 W3"/>
  <group kind="transceiver" pins="M2 P6 M1 P5"/>
  <group kind="transceiver" pins="H2 G4 H1 G3"/>
  <group kind="transceiver" pins="B2 B6 B1 B5"/>
  <group kind="transceiver" pins="T2 V6 T1 V5"/>
  <group kind="transceiver" pins="L4 M6 L3 M5"/>
  <group kind="transceiver" pins="F2 F6 F1 F5"/>
  <group kind="transceiver" pins="A4 A8 A3 A7"/>
  <group kind="transceiver" pins="R8 R7"/>
  <group kind="transceiver" pins="U7 U8"/>
  <group kind="transceiver" pins="L8 L7"/>
  <group kind="transceiver" pins="N7 N8"/>
  <group kind="transceiver" pins="G8 G7"/>
  <group kind="transceiver" pins="J7 J8"/>
  <group kind="transceiver" pins="C8 C7"/>
  <group kind="transceiver" pins="E7 E8"/>
  <needs cell="XADC" port="VP" pins="R15"/>
  <needs cell="XADC" port="VAUXP[0]" pins="J23"/>
  <needs cell="XADC" port="VAUXP[1]" pins="K23"/>
  <needs cell="XADC" port="VAUXP[2]" pins="J21"/>
  <needs cell="XADC" port="VAUXP[3]" pins="J27"/>
  <needs cell="XADC" port="VAUXP[4]" pins="K26"/>
  <needs cell="XADC" port="VAUXP[5]" pins="L25"/>
  <needs cell="XADC" port="VAUXP[6]"/>
  <needs cell="XADC" port="VAUXP[7]"/>
  <needs cell="XADC" port="VAUXP[8]" pins="L22"/>
  <needs cell="XADC" port="VAUXP[9]" pins="L21"/>
  <needs cell="XADC" port="VAUXP[10]" pins="J29"/>
  <needs cell="XADC" port="VAUXP[11]" pins="L30"/>
  <needs cell="XADC" port="VAUXP[12]" pins="L26"/>
  <needs cell="XADC" port="VAUXP[13]"/>
  <needs cell="XADC" port="VAUXP[14]"/>
  <needs cell="XADC" port="VAUXP[15]"/>
  <needs cell="XADC" port="VN" pins="T14"/>
  <needs cell="XADC" port="VAUXN[0]" pins="J24"/>
  <needs cell="XADC" port="VAUXN[1]" pins="K24"/>
  <needs cell="XADC" port="VAUXN[2]" pins="J22"/>
  <needs cell="XADC" port="VAUXN[3]" pins="J28"/>
  <needs cell="XADC" port="VAUXN[4]" pins="J26"/>
  <needs cell="XADC" port="VAUXN[5]" pins="K25"/>
  <needs cell="XADC" port="VAUXN[6]"/>
  <needs cell="XADC" port="VAUXN[7]"/>
  <needs cell="XADC" port="VAUXN[8]" pins="L23"/>
  <needs cell="XADC" port="VAUXN[9]" pins="K21"/>
  <needs cell="XADC" port="VAUXN[10]" pins="H29"/>
  <needs cell="XADC" port="VAUXN[11]" pins="K30"/>
  <needs cell="XADC" port="VAUXN[12]" pins="L27"/>
  <needs cell="XADC" port="VAUXN[13]"/>
  <needs cell="XADC" port="VAUXN[14]"/>
  <needs cell="XADC" port="VAUXN[15]"/>
</package>
