namespace Rondo.Protocol;

internal static class Terms
{
    public static bool Outranks(this Term term, Term other) =>
        term.Number != other.Number ? term.Number > other.Number : string.CompareOrdinal(term.Manager, other.Manager) > 0;
}
