//! The items of `hdl`, `rtl` and `cosim`, by name.
#![allow(unused_imports, reason = "importing an item is the check")]

mod hdl {
    use qreadout::hdl::{
        Access, Block, Clock, Component, Crossing, CrossingPath, Design, Direction, Domain, Error,
        Errors, Existing, Flow, Instance, Memory, Module, Overflow, Pin, PortType, Ports, Register,
        RegisterFile, RegisterMap, Rounding, Shape, Signal, SourceFile, Stream, ValueError, align,
        index_bits, nearest, request, response,
    };
}

mod rtl {
    use qreadout::rtl::dsp::fft::{Fft, SizeError};
    use qreadout::rtl::dsp::{
        AdderTree, Binner, ClipWatch, Decimator, Histogram, Lookahead, Mixer, Multiplier,
        PhaseRamp, Phasor, Products, Projection, Terms, TraceSum, Window, WindowSum, oscillator,
    };
    use qreadout::rtl::shell::{Header, Maps, Queue, Run, Shell, ShellRegisters, WhenFull};
    use qreadout::rtl::stream::{CrossingQueue, Merge, ResetCrossing, Synchronizer, Tally};
    use qreadout::rtl::{
        Error, Hardware, INSTRUMENTS, Instrument, Parameter, Parameters, Values, instrument,
    };
}

mod rtl_ion {
    use qreadout::rtl::ion::{
        CameraRegisters, Flag, INSTRUMENT, Kind, Reading, Registers, Sizes, receiver,
    };
}

mod rtl_mux {
    use qreadout::rtl::mux::{
        AcquisitionRegisters, Cause, ChannelRegisters, ExcitationRegisters, Flag, HALF_BAND,
        INSTRUMENT, Kind, Registers, Sizes, carrier_at,
    };
}

mod rtl_qubit {
    use qreadout::rtl::qubit::{
        AxisRegisters, INSTRUMENT, Kind, LineRegisters, Registers, Sizes, Verdict,
    };
}

mod rtl_spectrum {
    use qreadout::rtl::spectrum::{INSTRUMENT, Kind, Registers, Sizes};
}

mod rtl_vna {
    use qreadout::rtl::vna::{Filter, Flag, INSTRUMENT, Kind, Registers, Sizes};
}

mod cosim {
    use qreadout::cosim::{
        AxiLite, AxiStreamSink, Domain, Driver, Error, Linked, Model, Options, Pin, Reply,
        Response, Result, Simulation, Sink, Source, Trial, Uart, Verilator, link, linked_models,
    };
}
