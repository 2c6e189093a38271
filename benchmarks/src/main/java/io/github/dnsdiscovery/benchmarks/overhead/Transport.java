package io.github.dnsdiscovery.benchmarks.overhead;

/** Whether a row's connections are encrypted. */
enum Transport {
    TCP,
    TLS
}
