namespace Rondo.Core.Scheduling;

/// <summary>The seconds of disk time that one kind of work has earned under its share, and not yet used.</summary>
internal sealed class ShareCredit
{
    private double _seconds;
    private TimeSpan _earnedAt;

    /// <param name="most">What is not used is not saved up beyond this.</param>
    public double Earn(double share, double most, TimeSpan now)
    {
        _seconds = Math.Min(most, _seconds + ((now - _earnedAt).TotalSeconds * share));
        _earnedAt = now;
        return _seconds;
    }

    public void Spend(double seconds) => _seconds = Math.Max(0, _seconds - seconds);
}
