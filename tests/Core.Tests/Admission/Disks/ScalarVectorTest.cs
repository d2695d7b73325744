namespace Rondo.Core.Tests.Admission.Disks;

/// <summary>The Vector test as plainly as it can be written: the oracle of the tests, and the peer of the benchmark.</summary>
internal static class ScalarVectorTest
{
    public static bool Fits(ReadOnlySpan<int> demand, long capacity, long maxBanked, long bank)
    {
        foreach (var due in demand)
        {
            bank = Math.Min(bank, maxBanked) + capacity - due;
            if (bank < 0)
            {
                return false;
            }
        }

        return true;
    }
}
