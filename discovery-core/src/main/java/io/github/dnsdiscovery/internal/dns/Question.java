package io.github.dnsdiscovery.internal.dns;

import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;

/** A name and a record type. */
public record Question(Name name, int type) {

    /**
     * A private-use record type that represents a domain's host-meta document, so that the document is cached and
     * stored in snapshots like any record.
     */
    public static final int HOST_META = 65280;

    // A record's generated equals and hashCode are slow to link, which would delay the first lookup in a new JVM.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Question that && type == that.type && name.equals(that.name);
    }

    @Override
    public int hashCode() {
        return name.hashCode() * 31 + type;
    }

    @Override
    public String toString() {
        return type == HOST_META
                ? "https://" + name.toString(true) + "/.well-known/host-meta"
                : Type.string(type) + " " + name.toString(true);
    }
}
