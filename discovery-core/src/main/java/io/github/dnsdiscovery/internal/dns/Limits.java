package io.github.dnsdiscovery.internal.dns;

/** Limits on what one lookup may cost. They are well above what real services need. */
public final class Limits {

    public static final int URI_LENGTH = 8192;
    public static final int RECORDS_PER_ANSWER = 2000;
    public static final int CNAME_DEPTH = 16;
    public static final int QUERIES_PER_LOOKUP = 2500;
    public static final int REJECTIONS = 100;

    /** The UDP payload that crosses any path without fragmenting. */
    public static final int UDP_PAYLOAD = 1232;

    private Limits() {}
}
