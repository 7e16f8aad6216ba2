from plugwire.sdk import Block, Parameter, Processor


class Volume(Processor):
    level = Parameter(-60, 12, default=0, units="dB", midi=7)

    def process(self, block: Block) -> None:
        block.output[:] = block.input * 10 ** (block.curve(self.level) / 20)
