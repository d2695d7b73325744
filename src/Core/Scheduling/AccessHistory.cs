using Rondo.Core.Admission.Disks.Policies;

namespace Rondo.Core.Scheduling;

/// <summary>How the time that recent rounds took compares with their rated cost. Predictive streams are admitted on it.</summary>
internal sealed class AccessHistory
{
    private const int Window = 100;

    /// <summary>With fewer rounds than this, the rating is the better guess.</summary>
    private const int Fewest = 10;

    private readonly Queue<double> _ratios = new();
    private double _taken;
    private double _rated;
    private double? _estimate;

    /// <summary>Seconds that a rated second of reads is expected to take, erring on the slow side.</summary>
    public double Estimate => _estimate ??= _ratios.Count < Fewest ? 1 : Cautious();

    /// <param name="round">Shorter rounds are pooled to this length, or single reads would set the deviation.</param>
    public void Record(double taken, double rated, TimeSpan round)
    {
        (_taken, _rated) = (_taken + taken, _rated + rated);
        if (_rated >= round.TotalSeconds)
        {
            _ratios.Enqueue(_taken / _rated);
            (_taken, _rated, _estimate) = (0, 0, null);
            if (_ratios.Count > Window)
            {
                _ratios.Dequeue();
            }
        }
    }

    public void Clear()
    {
        _ratios.Clear();
        (_taken, _rated, _estimate) = (0, 0, null);
    }

    private double Cautious()
    {
        var mean = _ratios.Average();
        return mean + (PredictedLoad.Caution * Math.Sqrt(_ratios.Average(ratio => (ratio - mean) * (ratio - mean))));
    }
}
