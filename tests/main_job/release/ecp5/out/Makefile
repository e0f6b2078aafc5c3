# Builds a bitstream for each device: make -j. Written by netkerf.
# A variable can be set on the command line, as in: make NEXTPNR_FLAGS='--seed 2'

NEXTPNR_ECP5 ?= nextpnr-ecp5
ECPPACK ?= ecppack
NEXTPNR_FLAGS ?= --quiet

.PHONY: all clean
.DELETE_ON_ERROR:
.SUFFIXES:

all: fpga0.bit fpga1.bit

fpga0.config: fpga0.json fpga0.lpf
	$(NEXTPNR_ECP5) --25k --package CABGA381 --speed 6 --textcfg $@ --json fpga0.json --lpf fpga0.lpf \
		--log fpga0.log $(NEXTPNR_FLAGS)
fpga0.bit: fpga0.config
	$(ECPPACK) $< $@

fpga1.config: fpga1.json fpga1.lpf
	$(NEXTPNR_ECP5) --25k --package CABGA381 --speed 6 --textcfg $@ --json fpga1.json --lpf fpga1.lpf \
		--log fpga1.log $(NEXTPNR_FLAGS)
fpga1.bit: fpga1.config
	$(ECPPACK) $< $@

clean:
	rm -f fpga0.config fpga0.log fpga0.bit \
		fpga1.config fpga1.log fpga1.bit
