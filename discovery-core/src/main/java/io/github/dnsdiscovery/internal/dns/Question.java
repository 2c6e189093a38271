package io.github.dnsdiscovery.internal.dns;

import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;

/** A name and a record type. */
public record Question(Name name, int type) {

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
        return Type.string(type) + " " + name.toString(true);
    }
}
