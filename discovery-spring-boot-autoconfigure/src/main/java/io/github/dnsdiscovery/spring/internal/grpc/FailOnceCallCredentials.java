package io.github.dnsdiscovery.spring.internal.grpc;

import io.grpc.CallCredentials;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Fails the first attempt of a call before anything is sent, and applies the call's real credentials to later attempts.
 * A picker could not do this, because a wait-for-ready call ignores a picker's errors.
 */
final class FailOnceCallCredentials extends CallCredentials {

    private final Status failure;
    private final @Nullable CallCredentials delegate;
    private final AtomicBoolean failed = new AtomicBoolean();

    FailOnceCallCredentials(Status failure, @Nullable CallCredentials delegate) {
        this.failure = failure;
        this.delegate = delegate;
    }

    @Override
    public void applyRequestMetadata(RequestInfo request, Executor executor, MetadataApplier applier) {
        if (!failed.getAndSet(true)) {
            applier.fail(failure);
        } else if (delegate != null) {
            delegate.applyRequestMetadata(request, executor, applier);
        } else {
            applier.apply(new Metadata());
        }
    }
}
