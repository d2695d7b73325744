namespace Rondo.Core;

/// <summary>A sum that forgets. With steady additions it settles at what is added during one <paramref name="memory"/>.</summary>
internal sealed class DecayingSum(TimeSpan memory)
{
    private double _sum;
    private TimeSpan _addedAt;

    public double At(TimeSpan now) => _sum * Math.Exp(-((now - _addedAt) / memory));

    public void Add(double amount, TimeSpan now)
    {
        _sum = At(now) + amount;
        _addedAt = now;
    }
}
