package io.github.dnsdiscovery.spring.internal.http.call;

/** Why an HTTP attempt failed, as {@link HttpFailures} classifies it. {@link HttpCall#onFailure} acts on each kind. */
public enum FailureKind {

    /** The calling thread was interrupted. */
    INTERRUPTED,

    /** The application could not produce the request body, as when a gateway's own client hangs up during an upload. */
    REQUEST_BODY_FAILED,

    /** The client's own resolver or address filter does not allow the address. */
    ADDRESS_NOT_ALLOWED,

    /** No connection to the address could be made. */
    CONNECT_FAILED,

    /**
     * No connection could be made, but the client does not tell whether to the address or to the target of a redirect.
     */
    CONNECT_FAILED_MAYBE_AFTER_REDIRECT,

    /** The port does not speak TLS, and the service allows {@linkplain OpenStackFallback plain HTTP instead}. */
    TLS_NOT_SUPPORTED,

    /** The client cannot verify a certificate for the server name, because that name has an underscore. */
    SERVER_NAME_NOT_VERIFIABLE,

    /** The connection broke, timed out or was aborted before a response came. The server may have seen the request. */
    NO_RESPONSE,

    /** The failure says nothing about the address, as with an error of the application's or one after a redirect. */
    UNRELATED
}
