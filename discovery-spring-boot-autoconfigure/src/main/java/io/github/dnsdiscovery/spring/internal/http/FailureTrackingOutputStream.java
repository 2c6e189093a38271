package io.github.dnsdiscovery.spring.internal.http;

import java.io.IOException;
import java.io.OutputStream;

/** The stream that a request's body is written to. It tells a failure of the connection from one of the body's source. */
final class FailureTrackingOutputStream extends OutputStream {

    private interface Step {
        void run() throws IOException;
    }

    private final OutputStream wire;
    private boolean failed;

    FailureTrackingOutputStream(OutputStream wire) {
        this.wire = wire;
    }

    boolean hasFailed() {
        return failed;
    }

    private void watch(Step step) throws IOException {
        try {
            step.run();
        } catch (IOException | RuntimeException e) {
            failed = true;
            throw e;
        }
    }

    @Override
    public void write(int value) throws IOException {
        watch(() -> wire.write(value));
    }

    @Override
    public void write(byte[] from, int offset, int length) throws IOException {
        watch(() -> wire.write(from, offset, length));
    }

    @Override
    public void flush() throws IOException {
        watch(wire::flush);
    }

    @Override
    public void close() throws IOException {
        watch(wire::close);
    }
}
