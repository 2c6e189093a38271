package io.github.dnsdiscovery;

/** Which HTTP calls are repeated after a server may have seen them. */
public enum Retry {
    /** None. */
    NONE,
    /** A GET, HEAD or OPTIONS that got no response, or a 502, 503 or 504, goes once to another endpoint. */
    SAFE
}
