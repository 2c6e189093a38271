package io.github.dnsdiscovery.spring.internal.grpc;

import io.grpc.CallCredentials;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Fails a call's first attempt before anything is sent. A picker could not, for a call that waits for the channel to be ready. */
final class FailOnceCallCredentials extends CallCredentials {

    private final Status failure;
    private final @Nullable CallCredentials own;
    private final AtomicBoolean failed = new AtomicBoolean();

    FailOnceCallCredentials(Status failure, @Nullable CallCredentials own) {
        this.failure = failure;
        this.own = own;
    }

    @Override
    public void applyRequestMetadata(RequestInfo request, Executor executor, MetadataApplier applier) {
        if (!failed.getAndSet(true)) {
            applier.fail(failure);
        } else if (own != null) {
            own.applyRequestMetadata(request, executor, applier);
        } else {
            applier.apply(new Metadata());
        }
    }
}
