# Builds a bitstream for each device: make -j. Written by netkerf.
# A variable can be set on the command line, as in: make NEXTPNR_FLAGS='--seed 2'

NEXTPNR_XILINX ?= nextpnr-xilinx
FASM2FRAMES ?= fasm2frames
XC7FRAMES2BIT ?= xc7frames2bit
CHIPDB ?= $(error set CHIPDB to the folder of nextpnr-xilinx's chip databases)
XRAY_DB ?= $(error set XRAY_DB to the folder of Project X-Ray's database)
NEXTPNR_FLAGS ?= --quiet

.PHONY: all clean
.DELETE_ON_ERROR:
.SUFFIXES:

all: fpga0.bit fpga1.bit

fpga0.fasm: fpga0.json fpga0.xdc
	$(NEXTPNR_XILINX) --chipdb $(CHIPDB)/xc7a35tcsg324.bin --fasm $@ --json fpga0.json --xdc fpga0.xdc \
		--log fpga0.log $(NEXTPNR_FLAGS)
fpga0.bit: fpga0.fasm
	$(FASM2FRAMES) --part xc7a35tcsg324-1 --db-root $(XRAY_DB)/artix7 $< fpga0.frames
	$(XC7FRAMES2BIT) --part_file $(XRAY_DB)/artix7/xc7a35tcsg324-1/part.yaml --part_name xc7a35tcsg324-1 \
		--frm_file fpga0.frames --output_file $@
	rm fpga0.frames

fpga1.fasm: fpga1.json fpga1.xdc
	$(NEXTPNR_XILINX) --chipdb $(CHIPDB)/xc7a35tcsg324.bin --fasm $@ --json fpga1.json --xdc fpga1.xdc \
		--log fpga1.log $(NEXTPNR_FLAGS)
fpga1.bit: fpga1.fasm
	$(FASM2FRAMES) --part xc7a35tcsg324-1 --db-root $(XRAY_DB)/artix7 $< fpga1.frames
	$(XC7FRAMES2BIT) --part_file $(XRAY_DB)/artix7/xc7a35tcsg324-1/part.yaml --part_name xc7a35tcsg324-1 \
		--frm_file fpga1.frames --output_file $@
	rm fpga1.frames

clean:
	rm -f fpga0.fasm fpga0.log fpga0.bit \
		fpga1.fasm fpga1.log fpga1.bit
