package io.github.dnsdiscovery.internal.dns;

import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;

/** A name and a record type. */
public record Question(Name name, int type) {

    /** A private-use type that stands for a domain's host-meta document, which is then recalled and stored like a record. */
    public static final int HOST_META = 65280;

    // Written out because the generated pair is slow to link, which a cold JVM's first lookup would pay for.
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
