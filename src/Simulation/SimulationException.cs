namespace Rondo.Simulation;

/// <summary>What was asked for cannot be simulated. The message is for the user.</summary>
internal sealed class SimulationException(string message) : Exception(message);
