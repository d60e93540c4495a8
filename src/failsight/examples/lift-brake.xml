<?xml version="1.0" encoding="UTF-8"?>
<!-- A hoist with two brake calipers and an overspeed catch. All figures are illustrative. -->
<opsa-mef>
  <label>An Open-PSA fault tree: the brakes of a hoist</label>
  <define-fault-tree name="Hoist">
    <define-gate name="LoadFalls">
      <label>Neither the brake nor the catch holds the load</label>
      <and>
        <gate name="Brake.fails"/>
        <basic-event name="Catch"/>
      </and>
    </define-gate>
    <define-component name="Brake" role="private">
      <define-gate name="fails">
        <or>
          <basic-event name="ContactorWelded"/>
          <and>
            <basic-event name="CaliperA"/>
            <basic-event name="CaliperB"/>
          </and>
        </or>
      </define-gate>
    </define-component>
  </define-fault-tree>
  <define-CCF-group name="Calipers" model="beta-factor">
    <members>
      <basic-event name="CaliperA"/>
      <basic-event name="CaliperB"/>
    </members>
    <distribution>
      <exponential>
        <parameter name="caliper-rate"/>
        <system-mission-time/>
      </exponential>
    </distribution>
    <factor level="2"><float value="0.05"/></factor>
  </define-CCF-group>
  <model-data>
    <define-parameter name="caliper-rate" unit="hours-1">
      <lognormal-deviate><float value="2e-6"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="ContactorWelded">
      <label>The brake stays released</label>
      <float value="1e-4"/>
    </define-basic-event>
    <define-basic-event name="Catch">
      <label>Overspeed catch, tested twice a year</label>
      <periodic-test>
        <float value="1e-6"/><float value="4380"/><float value="4380"/><system-mission-time/>
      </periodic-test>
    </define-basic-event>
  </model-data>
</opsa-mef>
