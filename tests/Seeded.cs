using CsCheck;

namespace Rondo.Tests;

internal static class Seeded
{
    /// <summary>Checks the same cases on every run. CsCheck's own seed fixes only the first.</summary>
    public static void ForAll<T>(this Gen<T> cases, Action<T> assert, uint count = 100)
    {
        for (var index = 0u; index < count; index++)
        {
            cases.Sample(assert, seed: new PCG(index, index).ToString(), iter: 1, threads: 1);
        }
    }
}
