using Rondo.Sidecar.Viewers;

namespace Rondo.Sidecar.Tests.Viewers;

public sealed class CmcdTests
{
    [Theory]
    [InlineData("", null, null, false)]
    [InlineData("bl=21300,br=3200,bs,pr=1.5,sid=\"6e2f\"", 1.5, 21_300, true)]
    [InlineData("bs,su,pr=0", null, null, false)]
    [InlineData("bs=?0, pr=16, bl=(4000;v 9000;a)", 2.0, 4000, false)]
    [InlineData("pr=0.5", 1.0, null, false)]
    [InlineData("cid=\"a,bs,\\\",pr=2\"", null, null, false)]
    [InlineData("bl=-5,pr=NaN,=,,\"", null, null, false)]
    [InlineData("bl=99999999999999999999,pr=Infinity", null, null, false)]
    public void Only_what_is_well_formed_counts(string text, double? rate, int? bufferMs, bool stalled)
    {
        var cmcd = Cmcd.Parse(text);

        Assert.Equal((rate, bufferMs, stalled), (cmcd.Report.Rate, (int?)cmcd.Report.Buffer?.TotalMilliseconds, cmcd.Stalled));
    }
}
